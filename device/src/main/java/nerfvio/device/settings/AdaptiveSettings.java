package nerfvio.device.settings;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.models.adaptive.NetworkKind;

/**
 * The adaptive estimator's weights.
 *
 * @param weights the file to start from, and to keep what is learned in
 * @param learn the networks that learn from the start of a live run
 */
public record AdaptiveSettings(Optional<Path> weights, List<NetworkKind> learn) {
  static final AdaptiveSettings DEFAULT = new AdaptiveSettings(Optional.empty(), List.of());
}

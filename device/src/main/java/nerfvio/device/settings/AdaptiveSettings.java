package nerfvio.device.settings;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The adaptive estimator's weights.
 *
 * @param weights the file from which the weights are loaded, and to which fine-tuned weights are
 *     saved
 * @param learn the networks that are fine-tuned from the start of a live run
 */
public record AdaptiveSettings(Optional<Path> weights, List<NetworkKind> learn) {
  static final AdaptiveSettings DEFAULT = new AdaptiveSettings(Optional.empty(), List.of());
}

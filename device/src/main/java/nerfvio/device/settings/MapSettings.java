package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.plugin.TrainingBudget;
import nerfvio.estimator.localization.MatchSettings;

/**
 * The {@code map.*} settings.
 *
 * @param remote whether map fixes come from {@code serve}; {@code path} then only identifies the
 *     map
 * @param fixHz the maximum rate of accepted map fixes; 0 for no limit
 */
public record MapSettings(
    Optional<Path> path,
    MatcherPlugin matcher,
    boolean remote,
    double fixHz,
    MatchSettings features,
    TrainingBudget regressor) {
  static final MapSettings DEFAULT =
      new MapSettings(
          Optional.empty(),
          Matchers.DEFAULT,
          false,
          0,
          MatchSettings.DEFAULT,
          TrainingBudget.DEFAULT);

  public MapSettings {
    require(fixHz == 0 || (fixHz >= 0.001 && fixHz <= 1000), "it must be 0, or 0.001 to 1000 Hz");
  }
}

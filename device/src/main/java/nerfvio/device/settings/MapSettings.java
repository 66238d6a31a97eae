package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.MatcherKind;
import nerfvio.models.relocalization.RegressorSettings;

/**
 * The {@code map.*} settings.
 *
 * @param remote whether the fixes come from {@code serve}; a path then only says of which map
 * @param fixHz the most map fixes to accept in a second; 0 for no limit
 */
public record MapSettings(
    Optional<Path> path,
    MatcherKind matcher,
    boolean remote,
    double fixHz,
    MatchSettings features,
    RegressorSettings regressor) {
  static final MapSettings DEFAULT =
      new MapSettings(
          Optional.empty(),
          MatcherKind.FEATURES,
          false,
          0,
          MatchSettings.DEFAULT,
          RegressorSettings.DEFAULT);

  public MapSettings {
    require(fixHz == 0 || (fixHz >= 0.001 && fixHz <= 1000), "it must be 0, or 0.001 to 1000 Hz");
  }
}

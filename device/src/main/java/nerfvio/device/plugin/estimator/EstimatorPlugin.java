package nerfvio.device.plugin.estimator;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.settings.EstimatorKind;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.OdometryMethod;

/** Implements one value of the setting {@code estimator}. {@link Estimators} finds it. */
public interface EstimatorPlugin {
  EstimatorKind kind();

  /** A method that keeps no state beyond its localizer, as a benchmark or the warm-up needs. */
  OdometryMethod newMethod(Settings settings);

  /**
   * Opens the estimator for one run.
   *
   * @param isLive whether the run keeps real time
   * @param stateFolder where the estimator may keep files; empty if the run leaves no trace
   */
  default EstimatorSession open(Settings settings, boolean isLive, Optional<Path> stateFolder) {
    return () -> newMethod(settings);
  }

  /** How often the warm-up must play its scene until the JIT has compiled the method's code. */
  default int warmUpRounds() {
    return 1;
  }

  /**
   * What {@code nerfvio info} prints for a file; empty unless the file is in this plug-in's format.
   */
  default Optional<String> describeFile(Path file) {
    return Optional.empty();
  }
}

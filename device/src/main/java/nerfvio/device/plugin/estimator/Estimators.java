package nerfvio.device.plugin.estimator;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.plugin.Plugins;
import nerfvio.device.settings.EstimatorKind;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.odometry.OdometryMethod;

/** The estimators on offer: the firmware's MSCKF, and the plug-ins on the class path. */
public final class Estimators {
  private static final EstimatorPlugin FILTER =
      new EstimatorPlugin() {
        @Override
        public EstimatorKind kind() {
          return EstimatorKind.FILTER;
        }

        @Override
        public OdometryMethod newMethod(Settings settings) {
          return OdometryMethod.MSCKF;
        }
      };

  private Estimators() {}

  /** The estimator that the settings choose. It is bad input if its plug-in is not installed. */
  public static EstimatorPlugin plugin(Settings settings) {
    return choose(all(), settings);
  }

  static EstimatorPlugin choose(Stream<EstimatorPlugin> installed, Settings settings) {
    return installed
        .filter(plugin -> plugin.kind() == settings.estimator())
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "estimator="
                        + settings.estimator().name().toLowerCase(Locale.ROOT)
                        + " needs nerfvio's module 'methods', which is not installed"));
  }

  /** What {@code nerfvio info} prints for a file of any estimator; empty for any other file. */
  public static Optional<String> describeFile(Path file) {
    return all().flatMap(plugin -> plugin.describeFile(file).stream()).findFirst();
  }

  private static Stream<EstimatorPlugin> all() {
    return Stream.concat(Stream.of(FILTER), Plugins.load(EstimatorPlugin.class).stream());
  }
}

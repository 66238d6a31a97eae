package nerfvio.estimator.odometry;

import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Se3;

/**
 * The parts and settings from which {@link Odometry} is built.
 *
 * @param mapFusion gives each new estimator the part that takes map fixes
 * @param baseFromImu the IMU's pose on the robot, without which wheel samples are not used
 */
public record OdometrySettings(
    OdometryMethod method,
    FilterSettings filter,
    Function<Estimator, MapFusion> mapFusion,
    Optional<Se3> baseFromImu) {
  /** Tight coupling: map fixes update the estimator itself. */
  public static final Function<Estimator, MapFusion> TIGHT = estimator -> estimator;

  /** The MSCKF, with no wheels. */
  public static OdometrySettings of(FilterSettings filter) {
    return new OdometrySettings(OdometryMethod.MSCKF, filter, TIGHT, Optional.empty());
  }
}

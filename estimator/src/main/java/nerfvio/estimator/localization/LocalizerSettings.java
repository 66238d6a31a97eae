package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.odometry.OdometrySettings;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * The parts and settings from which a {@link Localizer} is built.
 *
 * @param baseFromImu the IMU's pose on the robot, without which wheel samples are not used
 */
public record LocalizerSettings(
    TrackerSettings tracker,
    OdometryMethod method,
    FilterSettings filter,
    FixMethod fixMethod,
    Optional<Se3> baseFromImu) {
  OdometrySettings odometry() {
    return new OdometrySettings(method, filter, fixMethod.mapFusion(filter), baseFromImu);
  }
}

package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.mount.MountSettings;
import nerfvio.estimator.mount.MountTracker;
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
    Optional<Se3> baseFromImu,
    MountSettings mountLearning) {
  Optional<MountTracker> newMountTracker() {
    return baseFromImu.map(
        stated -> new MountTracker(stated, mountLearning, filter.depthSigmaPerM()));
  }

  OdometrySettings odometry() {
    return new OdometrySettings(method, filter, fixMethod.mapFusion(filter), baseFromImu);
  }
}

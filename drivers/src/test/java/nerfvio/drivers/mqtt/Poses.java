package nerfvio.drivers.mqtt;

import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** Pose messages for tests. */
final class Poses {
  private Poses() {}

  /** Returns a pose that is rotated by 45° about z, with a covariance that has cross terms. */
  static PoseMessage inMap(long seq) {
    return message(seq, "map", LocalizationState.LOCALIZED, OptionalDouble.of(0.07));
  }

  static PoseMessage coasting(long seq) {
    return message(seq, "map", LocalizationState.COASTING, OptionalDouble.of(2));
  }

  static PoseMessage inOdom(long seq) {
    return message(seq, "odom", LocalizationState.ODOMETRY, OptionalDouble.empty());
  }

  private static PoseMessage message(
      long seq, String frame, LocalizationState state, OptionalDouble ageS) {
    return new PoseMessage(
        seq,
        frame,
        "base_link",
        new PoseEstimate(
            1_700_000_012_335_833_333L + seq * 33_333_333,
            new Se3(So3.exp(Vec3.Z.times(Math.PI / 4)), new Vec3(1.204, -0.377, 1.118)),
            PoseCovariance.isotropic(0.01, 0.002).atLever(new Vec3(0, 0, 0.5)),
            new Vec3(0.41, 0.02, 0),
            new Vec3(0, 0, 0.12),
            TwistCovariance.isotropic(0.005, 0.004),
            state,
            ageS,
            3));
  }
}

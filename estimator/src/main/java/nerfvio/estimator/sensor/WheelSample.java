package nerfvio.estimator.sensor;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * A wheel odometry reading: the velocity of {@code base_link} in its own frame, stamped on the
 * IMU's clock.
 */
public record WheelSample(long stampNs, Vec3 linearMPerS, Vec3 angularRadPerS)
    implements SensorSample {
  /**
   * An older sample is discarded, because the IMU cannot propagate it accurately for longer than
   * this.
   */
  public static final long MAX_AGE_NS = 500_000_000;

  public WheelSample {
    require(
        linearMPerS.norm() <= 50 && angularRadPerS.norm() <= 50,
        "a wheel velocity must be a number, of at most 50 m/s or rad/s");
  }

  /** The mean stamp and velocities of one or more samples. */
  public static WheelSample mean(List<WheelSample> samples) {
    long firstNs = samples.get(0).stampNs;
    long laterNs = 0;
    Vec3 linear = Vec3.ZERO;
    Vec3 angular = Vec3.ZERO;
    for (WheelSample sample : samples) {
      laterNs += sample.stampNs - firstNs;
      linear = linear.plus(sample.linearMPerS);
      angular = angular.plus(sample.angularRadPerS);
    }
    int count = samples.size();
    return new WheelSample(
        firstNs + laterNs / count, linear.times(1.0 / count), angular.times(1.0 / count));
  }

  /** Returns the IMU's velocity in the IMU frame: Rᵀ (v + ω × p), with (R, p) = baseFromImu. */
  public Vec3 imuVelocityMPerS(Se3 baseFromImu) {
    Vec3 inBase = linearMPerS.plus(angularRadPerS.cross(baseFromImu.translation()));
    return baseFromImu.rotation().inverse().apply(inBase);
  }
}

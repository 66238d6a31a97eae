package nerfvio.estimator.inertial;

import nerfvio.estimator.geometry.Vec3;

/** What a gyro and an accelerometer read too much, or a change in that. */
public record ImuBias(Vec3 gyroRadPerS, Vec3 accelMPerS2) {
  public static final ImuBias ZERO = new ImuBias(Vec3.ZERO, Vec3.ZERO);

  public ImuBias plus(ImuBias other) {
    return new ImuBias(gyroRadPerS.plus(other.gyroRadPerS), accelMPerS2.plus(other.accelMPerS2));
  }

  public ImuBias minus(ImuBias other) {
    return plus(other.times(-1));
  }

  public ImuBias times(double factor) {
    return new ImuBias(gyroRadPerS.times(factor), accelMPerS2.times(factor));
  }
}

package nerfvio.estimator.inertial;

import nerfvio.estimator.geometry.Vec3;

/** The additive biases of the gyro and the accelerometer, or a change in them. */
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

package nerfvio.estimator.inertial;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The IMU's state (NeRF-VIO, equation 4), in a world frame whose z points up. Covariances and
 * Jacobians order its error as position, orientation, velocity, gyro bias, accelerometer bias.
 */
public record InertialState(Se3 worldFromImu, Vec3 velocityInWorld, Vec3 gyroBias, Vec3 accelBias) {
  public static final Vec3 GRAVITY_M_PER_S2 = new Vec3(0, 0, -9.81);

  public static final int POSITION = 0;
  public static final int ORIENTATION = 3;
  public static final int VELOCITY = 6;
  public static final int GYRO_BIAS = 9;
  public static final int ACCEL_BIAS = 12;
  public static final int SIZE = 15;

  public Vec3 velocityInImu() {
    return worldFromImu.rotation().inverse().apply(velocityInWorld);
  }

  public ImuBias bias() {
    return new ImuBias(gyroBias, accelBias);
  }

  public InertialState withBias(ImuBias bias) {
    return new InertialState(worldFromImu, velocityInWorld, bias.gyroRadPerS(), bias.accelMPerS2());
  }

  /**
   * Returns this state plus an error: the pose as in {@link Se3#perturbed}, the rest by addition.
   */
  public InertialState perturbed(double[] error) {
    return new InertialState(
        worldFromImu.perturbed(Vec3.of(error, POSITION), Vec3.of(error, ORIENTATION)),
        velocityInWorld.plus(Vec3.of(error, VELOCITY)),
        gyroBias.plus(Vec3.of(error, GYRO_BIAS)),
        accelBias.plus(Vec3.of(error, ACCEL_BIAS)));
  }
}

package nerfvio.estimator.inertial;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The Jacobian of a preintegration with respect to a vector that is added, with a weight that may
 * vary in time, to the gyro's or the accelerometer's readings. For a bias the weight is −1. For a
 * column of an intrinsic matrix it is the raw reading of that axis.
 */
final class PreintegrationJacobian {
  Mat3 rotationByGyro = Mat3.ZERO;
  Mat3 velocityByGyro = Mat3.ZERO;
  Mat3 positionByGyro = Mat3.ZERO;
  Mat3 velocityByAccel = Mat3.ZERO;
  Mat3 positionByAccel = Mat3.ZERO;

  /**
   * One step of the trapezoid rule, in the IMU frame at the first sample.
   *
   * @param rotationByRate ∂θ / ∂ω over this step
   */
  record Step(
      double durationS,
      Mat3 before,
      Mat3 after,
      Mat3 rotationByRate,
      Vec3 forceBefore,
      Vec3 forceAfter) {}

  /**
   * Differentiates one integration step. U is the Jacobian of the step's velocity increment, f₁ and
   * f₂ are the rotated specific forces, and w are the weights:
   *
   * <pre>
   * J_θ' = J_θ + w ∂θ/∂ω
   * U_gyro = −½ ([f₁]× J_θ + [f₂]× J_θ') dt      U_accel = ½ (w₁ ΔR + w₂ ΔR') dt
   * J_v' = J_v + U                               J_p' = J_p + (J_v + ½ U) dt
   * </pre>
   */
  void advance(Step step, double gyroWeight, double accelWeightBefore, double accelWeightAfter) {
    double dt = step.durationS();
    Mat3 incrementByGyro = Mat3.skew(step.forceBefore()).times(rotationByGyro);
    rotationByGyro = rotationByGyro.plus(step.rotationByRate().times(gyroWeight));
    incrementByGyro =
        incrementByGyro.plus(Mat3.skew(step.forceAfter()).times(rotationByGyro)).times(-dt / 2);
    Mat3 incrementByAccel =
        step.before().times(accelWeightBefore).plus(step.after().times(accelWeightAfter));
    incrementByAccel = incrementByAccel.times(dt / 2);
    positionByGyro = positionByGyro.plus(velocityByGyro.plus(incrementByGyro.times(0.5)).times(dt));
    positionByAccel =
        positionByAccel.plus(velocityByAccel.plus(incrementByAccel.times(0.5)).times(dt));
    velocityByGyro = velocityByGyro.plus(incrementByGyro);
    velocityByAccel = velocityByAccel.plus(incrementByAccel);
  }
}

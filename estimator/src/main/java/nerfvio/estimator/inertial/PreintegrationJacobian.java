package nerfvio.estimator.inertial;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * How a preintegration changes when a vector, times a weight that may vary with time, is added to
 * the gyro's readings or to the accelerometer's. A bias has the weight −1, and a column of an IMU's
 * matrix has that axis's reading.
 */
final class PreintegrationJacobian {
  Mat3 rotationByGyro = Mat3.ZERO;
  Mat3 velocityByGyro = Mat3.ZERO;
  Mat3 positionByGyro = Mat3.ZERO;
  Mat3 velocityByAccel = Mat3.ZERO;
  Mat3 positionByAccel = Mat3.ZERO;

  /**
   * One step of the trapezoid rule, along the first sample's axes.
   *
   * @param turnByRate ∂θ / ∂ω over this step
   */
  record Step(
      double durationS,
      Mat3 before,
      Mat3 after,
      Mat3 turnByRate,
      Vec3 forceBefore,
      Vec3 forceAfter) {}

  void advance(Step step, double gyroWeight, double accelWeightBefore, double accelWeightAfter) {
    double dt = step.durationS();
    Mat3 gainByGyro = Mat3.skew(step.forceBefore()).times(rotationByGyro);
    rotationByGyro = rotationByGyro.plus(step.turnByRate().times(gyroWeight));
    gainByGyro = gainByGyro.plus(Mat3.skew(step.forceAfter()).times(rotationByGyro)).times(-dt / 2);
    Mat3 gainByAccel =
        step.before().times(accelWeightBefore).plus(step.after().times(accelWeightAfter));
    gainByAccel = gainByAccel.times(dt / 2);
    positionByGyro = positionByGyro.plus(velocityByGyro.plus(gainByGyro.times(0.5)).times(dt));
    positionByAccel = positionByAccel.plus(velocityByAccel.plus(gainByAccel.times(0.5)).times(dt));
    velocityByGyro = velocityByGyro.plus(gainByGyro);
    velocityByAccel = velocityByAccel.plus(gainByAccel);
  }
}

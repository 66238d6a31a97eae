package nerfvio.lab.benchmark;

import java.util.random.RandomGenerator;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;

/**
 * Misstates a calibration as a factory might: each value by a uniform error within a fixed
 * tolerance. No setting enters, so a filter whose priors are too tight shows as overconfident.
 */
final class FactoryTolerances {
  private static final double MOUNT_M = 0.004;
  private static final double MOUNT_RAD = Math.toRadians(0.5);
  private static final double TIME_SHIFT_S = 0.01;
  private static final double READOUT_S = 0.015;

  // These three are shares of the focal length.
  private static final double FOCAL_LENGTH = 0.01;
  private static final double ASPECT = 0.0005;
  private static final double PRINCIPAL_POINT = 0.005;

  private static final double RADIAL = 0.005;
  private static final double TANGENTIAL = 0.001;
  private static final double IMU_SCALE = 0.01;
  private static final double IMU_MISALIGNMENT_RAD = Math.toRadians(0.3);

  private final RandomGenerator random;
  private final double width;

  /** Every tolerance is multiplied by {@code width}. */
  FactoryTolerances(RandomGenerator random, double width) {
    this.random = random;
    this.width = width;
  }

  Calibration misstated(Calibration truth) {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    double px = truth.camera().fx();
    CalibrationPart.EXTRINSICS.put(
        within(MOUNT_M, MOUNT_M, MOUNT_M, MOUNT_RAD, MOUNT_RAD, MOUNT_RAD), error);
    CalibrationPart.TIME_SHIFT.put(within(TIME_SHIFT_S), error);
    CalibrationPart.READOUT.put(within(READOUT_S), error);
    double[] focalPx = within(FOCAL_LENGTH * px, ASPECT * px);
    CalibrationPart.FOCAL_LENGTH.put(new double[] {focalPx[0], focalPx[0] + focalPx[1]}, error);
    CalibrationPart.PRINCIPAL_POINT.put(within(PRINCIPAL_POINT * px, PRINCIPAL_POINT * px), error);
    CalibrationPart.DISTORTION.put(within(RADIAL, 0, TANGENTIAL, TANGENTIAL), error);
    CalibrationPart.GYRO_MATRIX.put(imuMatrix(), error);
    CalibrationPart.ACCEL_MATRIX.put(imuMatrix(), error);
    return truth.plus(error, 0);
  }

  private double[] imuMatrix() {
    double scale = IMU_SCALE;
    double skew = IMU_MISALIGNMENT_RAD;
    return within(scale, skew, skew, skew, scale, skew, skew, skew, scale);
  }

  private double[] within(double... tolerances) {
    double[] errors = new double[tolerances.length];
    for (int i = 0; i < errors.length; i++) {
      errors[i] = width * tolerances[i] * random.nextDouble(-1, 1);
    }
    return errors;
  }
}

package nerfvio.estimator.sensor;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The matrices that correct an IMU's scale and misalignment. They apply before the biases:
 *
 * <pre>ω = gyro · reading − b_g      a = accel · reading − b_a</pre>
 */
public record ImuIntrinsics(Mat3 gyro, Mat3 accel) {
  public static final int SIZE = 18;
  public static final ImuIntrinsics IDEAL = new ImuIntrinsics(Mat3.IDENTITY, Mat3.IDENTITY);

  public ImuSample corrected(ImuSample reading) {
    return reading.withReadings(
        gyro.times(reading.gyroRadPerS()), accel.times(reading.accelMPerS2()));
  }

  /** Both matrices, row by row. */
  public double[] toArray() {
    double[] values = new double[SIZE];
    for (int i = 0; i < 9; i++) {
      values[i] = gyro.get(i / 3, i % 3);
      values[9 + i] = accel.get(i / 3, i % 3);
    }
    return values;
  }

  /** Adds the error that starts at {@code offset}, in the order of {@link #toArray}. */
  public ImuIntrinsics plus(double[] error, int offset) {
    return new ImuIntrinsics(gyro.plus(rows(error, offset)), accel.plus(rows(error, offset + 9)));
  }

  private static Mat3 rows(double[] values, int offset) {
    return Mat3.ofRows(
        Vec3.of(values, offset), Vec3.of(values, offset + 3), Vec3.of(values, offset + 6));
  }
}

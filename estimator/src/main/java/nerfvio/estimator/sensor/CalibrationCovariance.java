package nerfvio.estimator.sensor;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The covariance of a calibration's error, in the order of {@link CalibrationPart}. A part that is
 * taken as exact has rows of zeros.
 */
public final class CalibrationCovariance {
  private final DMatrixRMaj matrix;

  public CalibrationCovariance(DMatrixRMaj matrix) {
    if (matrix.numRows != TOTAL_SIZE || matrix.numCols != TOTAL_SIZE) {
      throw new IllegalArgumentException("a covariance of " + matrix.numRows + " rows");
    }
    this.matrix = matrix.copy();
  }

  /** Returns a copy of the matrix. */
  public DMatrixRMaj matrix() {
    return matrix.copy();
  }

  /**
   * Returns the covariance for an extrinsic twist (ρ, θ) that rotates about the point t, so that
   * its linear part becomes ρ + θ × t. If t is the camera's position, that part is the error of the
   * camera's position.
   */
  public CalibrationCovariance about(Vec3 t) {
    DMatrixRMaj map = CommonOps_DDRM.identity(TOTAL_SIZE);
    Mat3.skew(t.negated()).copyInto(map, 0, 3);
    return new CalibrationCovariance(
        CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(map, matrix, null), map, null));
  }

  /** The standard deviation of one component of a part. */
  public double sigma(CalibrationPart part, int index) {
    return Math.sqrt(Math.max(matrix.get(part.offset() + index, part.offset() + index), 0));
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof CalibrationCovariance that
        && Arrays.equals(matrix.data, that.matrix.data);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(matrix.data);
  }
}

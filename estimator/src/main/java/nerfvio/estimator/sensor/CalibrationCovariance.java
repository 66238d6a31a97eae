package nerfvio.estimator.sensor;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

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

  /** A copy. */
  public DMatrixRMaj matrix() {
    return matrix.copy();
  }

  /** The standard deviation of one of a part's numbers. */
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

package nerfvio.estimator.filter;

import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;

/**
 * The covariance of some of the calibration's parameters s, as its Cholesky factor: L Lᵀ = P_ss.
 *
 * @param indices s, as indices into the calibration's error
 * @param lower L; all NaN if the block is not positive definite
 */
record CalibrationBlock(int[] indices, DMatrixRMaj lower) {
  static CalibrationBlock of(int[] indices, DMatrixRMaj covariance) {
    DMatrixRMaj block = new DMatrixRMaj(indices.length, indices.length);
    int next = 0;
    for (int row : indices) {
      for (int column : indices) {
        block.data[next++] = covariance.unsafe_get(row, column);
      }
    }
    return new CalibrationBlock(indices, Matrices.cholesky(block));
  }

  /** ln det L. */
  double logRootDeterminant() {
    double sum = 0;
    for (int i = 0; i < indices.length; i++) {
      sum += Math.log(lower.unsafe_get(i, i));
    }
    return sum;
  }

  /** L⁻¹ e_s, for a whole calibration's error e. */
  DMatrixRMaj whitened(double[] error) {
    return whitenedRows(DMatrixRMaj.wrap(1, TOTAL_SIZE, error));
  }

  /** L⁻¹ (A_s)ᵀ, where each row of A is a whole calibration's error. */
  DMatrixRMaj whitenedRows(DMatrixRMaj rows) {
    DMatrixRMaj columns = new DMatrixRMaj(indices.length, rows.numRows);
    for (int i = 0; i < indices.length; i++) {
      for (int row = 0; row < rows.numRows; row++) {
        columns.unsafe_set(i, row, rows.unsafe_get(row, indices[i]));
      }
    }
    return Matrices.solveLower(lower, columns);
  }

  /** L⁻ᵀ z, as a whole calibration's error that is zero outside s. */
  double[] unwhitened(DMatrixRMaj z) {
    double[] solved = z.data.clone();
    TriangularSolver_DDRM.solveTranL(lower.data, solved, indices.length);
    double[] error = new double[TOTAL_SIZE];
    for (int i = 0; i < indices.length; i++) {
      error[indices[i]] = solved[i];
    }
    return error;
  }

  /** P_ss⁻¹ e_s, as a whole calibration's error. */
  double[] solve(double[] error) {
    return unwhitened(whitened(error));
  }
}

package nerfvio.estimator.filter;

import java.util.List;
import org.ejml.data.DMatrixRMaj;

/** r = H x̃ + n, whitened so that n has unit covariance. */
record Measurement(Jacobian jacobian, double[] residual) {
  /** The normal distribution's 99% quantile. */
  private static final double GATE_SIGMAS = 2.326;

  /** Whitens a measurement whose noise has the given covariance. */
  static Measurement whitened(Jacobian jacobian, double[] residual, DMatrixRMaj noise) {
    DMatrixRMaj lower = Matrices.cholesky(noise);
    return new Measurement(
        new Jacobian(jacobian.variables(), Matrices.solveLower(lower, jacobian.matrix())),
        Matrices.solveLower(lower, new DMatrixRMaj(residual)).data);
  }

  /** Makes a measurement from whitened rows whose last columns are [H r]. */
  static Measurement ofRows(List<? extends StateVariable> variables, double[][] rows) {
    int columns = variables.stream().mapToInt(StateVariable::size).sum();
    DMatrixRMaj h = new DMatrixRMaj(rows.length, columns);
    double[] residual = new double[rows.length];
    for (int i = 0; i < rows.length; i++) {
      System.arraycopy(rows[i], rows[i].length - 1 - columns, h.data, i * columns, columns);
      residual[i] = rows[i][rows[i].length - 1];
    }
    return new Measurement(new Jacobian(variables, h), residual);
  }

  int rows() {
    return residual.length;
  }

  /**
   * The 99% quantile of χ² with k degrees of freedom, by the Wilson-Hilferty approximation: k (1 −
   * 2/(9k) + z √(2/(9k)))³.
   */
  double gate() {
    double variance = 2.0 / (9 * rows());
    return rows() * Math.pow(1 - variance + GATE_SIGMAS * Math.sqrt(variance), 3);
  }
}

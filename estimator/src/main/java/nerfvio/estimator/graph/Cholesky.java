package nerfvio.estimator.graph;

import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.CholeskyDecomposition_F64;

/**
 * The factorisation A = L Lᵀ of a positive definite matrix. Where A is a covariance, L⁻¹ whitens a
 * residual.
 */
public final class Cholesky {
  private final DMatrixRMaj lower;

  private Cholesky(DMatrixRMaj lower) {
    this.lower = lower;
  }

  /** Factorises a symmetric matrix. Returns empty if it is not positive definite, or not finite. */
  public static Optional<Cholesky> of(DMatrixRMaj matrix) {
    CholeskyDecomposition_F64<DMatrixRMaj> decomposition =
        DecompositionFactory_DDRM.chol(matrix.numRows, true);
    if (!decomposition.decompose(matrix.copy())) {
      return Optional.empty();
    }
    DMatrixRMaj lower = decomposition.getT(null);
    return Double.isFinite(CommonOps_DDRM.trace(lower))
        ? Optional.of(new Cholesky(lower))
        : Optional.empty();
  }

  /** Overwrites b with L⁻¹ b, and returns it. */
  public double[] whiten(double[] b) {
    TriangularSolver_DDRM.solveL(lower.data, b, lower.numRows);
    return b;
  }

  /** Overwrites B with L⁻¹ B, and returns it. */
  public DMatrixRMaj whiten(DMatrixRMaj b) {
    TriangularSolver_DDRM.solveL(lower.data, b.data, lower.numRows, b.numCols);
    return b;
  }

  /** Solves A x = b for x. */
  public double[] solve(double[] b) {
    double[] x = whiten(b.clone());
    TriangularSolver_DDRM.solveTranL(lower.data, x, lower.numRows);
    return x;
  }
}

package nerfvio.estimator.graph;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A Gaussian prior such as marginalisation leaves: r = r₀ + J δx, where δx is the change of the
 * variables since the factor was made.
 */
public final class LinearFactor implements Factor {
  /** A pivot that has shrunk to this fraction of its diagonal entry is rounding error. */
  private static final double ROUNDING = 1e-13;

  private final List<Variable<?>> variables;
  private final List<Supplier<double[]>> errors;
  private final DMatrixRMaj jacobian;
  private final double[] firstResidual;

  private LinearFactor(List<Variable<?>> variables, DMatrixRMaj jacobian, double[] firstResidual) {
    this.variables = variables;
    this.errors = variables.stream().map(LinearFactor::errorSinceNow).toList();
    this.jacobian = jacobian;
    this.firstResidual = firstResidual;
  }

  /**
   * Returns a prior that is centred on the current values. The covariance must be positive
   * definite.
   */
  public static LinearFactor about(List<Variable<?>> variables, DMatrixRMaj covariance) {
    DMatrixRMaj identity = CommonOps_DDRM.identity(covariance.numRows);
    return new LinearFactor(
        variables,
        Cholesky.of(covariance).orElseThrow().whiten(identity),
        new double[identity.numRows]);
  }

  /**
   * Linearises the factors and marginalises out all variables but the kept ones, landmarks
   * included. With k for kept and m for marginalised:
   *
   * <pre>
   * JᵀJ = H_kk − H_km H_mm⁻¹ H_mk      Jᵀr₀ = −(b_k − H_km H_mm⁻¹ b_m)
   * </pre>
   */
  public static LinearFactor marginal(
      List<? extends Factor> factors, CauchyLoss loss, Set<Variable<?>> kept) {
    ColumnLayout layout = new ColumnLayout(factors);
    NormalEquations equations = new NormalEquations(layout);
    equations.linearise(loss);
    List<Variable<?>> keptLast =
        layout.variables().stream().sorted(Comparator.comparing(kept::contains)).toList();
    List<Variable<?>> variables = keptLast.stream().filter(kept::contains).toList();
    double[][] root = equations.dense(layout.columnsOf(keptLast));
    factorise(root);
    // The Cholesky factor of the Schur complement is the last diagonal block of H's factor.
    int size = variables.stream().mapToInt(Variable::size).sum();
    int first = root.length - size;
    DMatrixRMaj jacobian = new DMatrixRMaj(size, size);
    double[] residual = new double[size];
    for (int i = 0; i < size; i++) {
      System.arraycopy(root[first + i], first, jacobian.data, i * size, size);
      residual[i] = -root[first + i][root.length];
    }
    return new LinearFactor(variables, jacobian, residual);
  }

  /**
   * Overwrites [H b] with [U U⁻ᵀb], where H = UᵀU. Unlike EJML's Cholesky, this gives a row of
   * zeros where H is singular.
   */
  private static void factorise(double[][] rows) {
    for (int i = 0; i < rows.length; i++) {
      double[] row = rows[i];
      double diagonal = row[i];
      for (int k = 0; k < i; k++) {
        double[] above = rows[k];
        double multiplier = above[i];
        for (int j = i; j < row.length; j++) {
          row[j] -= multiplier * above[j];
        }
      }
      double scale = row[i] > ROUNDING * diagonal ? 1 / Math.sqrt(row[i]) : 0;
      for (int j = i; j < row.length; j++) {
        row[j] *= scale;
      }
    }
  }

  private static <T> Supplier<double[]> errorSinceNow(Variable<T> variable) {
    T now = variable.value();
    return () -> variable.errorFrom(now);
  }

  @Override
  public List<Variable<?>> variables() {
    return variables;
  }

  @Override
  public double[] residual() {
    double[] error = errors.stream().map(Supplier::get).flatMapToDouble(Arrays::stream).toArray();
    DMatrixRMaj residual = new DMatrixRMaj(firstResidual);
    CommonOps_DDRM.multAdd(jacobian, new DMatrixRMaj(error), residual);
    return residual.data;
  }

  /** Returns the Jacobian of the first linearisation point, which is never updated. */
  @Override
  public DMatrixRMaj jacobian() {
    return jacobian;
  }
}

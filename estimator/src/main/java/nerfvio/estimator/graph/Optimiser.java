package nerfvio.estimator.graph;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Minimises the summed cost of a fixed set of factors by moving their free variables. */
public final class Optimiser {
  private static final double LEAST_DAMPING = 1e-5;
  private static final double DAMPING_FACTOR = 10;

  private final ColumnLayout layout;
  private final NormalEquations equations;

  public Optimiser(List<? extends Factor> factors) {
    layout = new ColumnLayout(factors);
    equations = new NormalEquations(layout);
  }

  /**
   * Levenberg-Marquardt, undamped for as long as that works. Returns the final cost.
   *
   * @param tolerance it stops when a step promises to shed less cost than this
   */
  public double minimise(CauchyLoss loss, int maxSteps, double tolerance) {
    double cost = equations.linearise(loss);
    double damping = 0;
    for (int i = 0; i < maxSteps; i++) {
      Optional<NormalEquations.Solution> solution = equations.solve(damping);
      if (solution.isPresent()) {
        if (solution.get().gain() < tolerance) {
          break;
        }
        layout.move(solution.get().step());
        double trialCost = equations.linearise(loss);
        if (trialCost < cost) {
          cost = trialCost;
          damping = damping > LEAST_DAMPING ? damping / DAMPING_FACTOR : 0;
          continue;
        }
        layout.undoMove();
        equations.linearise(loss);
      }
      damping = Math.max(damping * DAMPING_FACTOR, LEAST_DAMPING);
    }
    return cost;
  }

  /** Takes one Gauss-Newton step, unless some direction is not measured. */
  public void step(CauchyLoss loss) {
    equations.linearise(loss);
    equations.solve(0).ifPresent(solution -> layout.move(solution.step()));
  }

  /**
   * Takes one Gauss-Newton step, to the mean of the linearised graph, and returns the spread of
   * some free variables about it. Empty, with nothing moved, when some direction is not measured.
   */
  public Optional<Marginal> stepToMarginal(CauchyLoss loss, List<? extends Variable<?>> variables) {
    double cost = equations.linearise(loss);
    Optional<NormalEquations.Solution> solution = equations.solve(0);
    if (solution.isEmpty()) {
      return Optional.empty();
    }
    layout.move(solution.get().step());
    SparseMatrix reduced = solution.get().reduced();
    DMatrixRMaj root = covarianceRoot(reduced, variables);
    DMatrixRMaj covariance = CommonOps_DDRM.multTransB(root, root, null);
    return Optional.of(
        new Marginal(covariance, cost - solution.get().gain(), reduced.logDeterminant()));
  }

  /**
   * The spread of some free variables about their present values, which should be the optimum.
   * Empty when some direction is not measured.
   *
   * @param groups numbers, from 0, the parts of the graph whose errors are independent
   */
  public Optional<CovarianceEstimates> scatter(
      CauchyLoss loss, List<? extends Variable<?>> variables, Map<Variable<?>, Integer> groups) {
    equations.linearise(loss);
    return equations
        .solve(0)
        .map(
            solution -> {
              DMatrixRMaj root = covarianceRoot(solution.reduced(), variables);
              DMatrixRMaj observed = new DMatrixRMaj(root.numRows, root.numRows);
              for (double[] descent : equations.descents(loss, groups)) {
                // A group moves the variables by S H⁻¹ b.
                DMatrixRMaj whitened = new DMatrixRMaj(solution.reduced().whiten(descent));
                DMatrixRMaj pull = CommonOps_DDRM.mult(root, whitened, null);
                CommonOps_DDRM.multAddTransB(pull, pull, observed);
              }
              return new CovarianceEstimates(CommonOps_DDRM.multTransB(root, root, null), observed);
            });
  }

  /** S U⁻¹, since S H⁻¹ Sᵀ = (S U⁻¹) (S U⁻¹)ᵀ. */
  private DMatrixRMaj covarianceRoot(
      SparseMatrix factorised, List<? extends Variable<?>> variables) {
    return new DMatrixRMaj(
        layout.selector(variables).stream().map(factorised::whiten).toArray(double[][]::new));
  }
}

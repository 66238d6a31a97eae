package nerfvio.estimator.graph;

import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Minimises the summed cost of a fixed set of factors by moving their free variables. */
public final class Optimiser {
  private static final double LEAST_DAMPING = 1e-5;
  private static final double DAMPING_FACTOR = 10;

  private final Layout layout;
  private final NormalEquations equations;

  public Optimiser(List<? extends Factor> factors) {
    layout = new Layout(factors);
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
    // S H⁻¹ Sᵀ = (S U⁻¹) (S U⁻¹)ᵀ
    SparseMatrix reduced = solution.get().reduced();
    DMatrixRMaj root =
        new DMatrixRMaj(
            layout.selector(variables).stream().map(reduced::whiten).toArray(double[][]::new));
    DMatrixRMaj covariance = CommonOps_DDRM.multTransB(root, root, null);
    return Optional.of(
        new Marginal(covariance, cost - solution.get().gain(), reduced.logDeterminant()));
  }
}

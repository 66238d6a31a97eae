package nerfvio.estimator.graph;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Minimises the summed cost of a fixed set of factors, Σ loss(|rᵢ|²), by updating their free
 * variables in place. The loss is the identity for a factor that cannot be an outlier.
 */
public final class Optimiser {
  private static final double MIN_DAMPING = 1e-5;
  private static final double DAMPING_FACTOR = 10;

  private final ColumnLayout layout;
  private final NormalEquations equations;

  public Optimiser(List<? extends Factor> factors) {
    layout = new ColumnLayout(factors);
    equations = new NormalEquations(layout);
  }

  /**
   * Runs Levenberg-Marquardt, with no damping for as long as the steps lower the cost. Returns the
   * final cost.
   *
   * @param tolerance the iteration stops when a step's predicted decrease in cost is less than this
   */
  public double minimise(CauchyLoss loss, int maxSteps, double tolerance) {
    double cost = equations.linearise(loss);
    double damping = 0;
    for (int i = 0; i < maxSteps; i++) {
      Optional<NormalEquations.Solution> solution = equations.solve(damping);
      if (solution.isPresent()) {
        if (solution.get().predictedDecrease() < tolerance) {
          break;
        }
        layout.move(solution.get().step());
        double trialCost = equations.linearise(loss);
        if (trialCost < cost) {
          cost = trialCost;
          damping = damping > MIN_DAMPING ? damping / DAMPING_FACTOR : 0;
          continue;
        }
        layout.undoMove();
        equations.linearise(loss);
      }
      damping = Math.max(damping * DAMPING_FACTOR, MIN_DAMPING);
    }
    return cost;
  }

  /** Takes one Gauss-Newton step, unless some direction is unobservable. */
  public void step(CauchyLoss loss) {
    equations.linearise(loss);
    equations.solve(0).ifPresent(solution -> layout.move(solution.step()));
  }

  /**
   * Takes one Gauss-Newton step, to the mean of the linearised graph, and returns the marginal of
   * some free variables there. If some direction is unobservable, it moves nothing and returns
   * empty.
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
        new Marginal(
            covariance, cost - solution.get().predictedDecrease(), reduced.logDeterminant()));
  }

  /**
   * Returns the modelled and the cluster-robust covariance of some free variables at their current
   * values, which should be the optimum. Returns empty if some direction is unobservable.
   *
   * @param groups each variable's group, numbered from 0; the errors of different groups must be
   *     independent
   */
  public Optional<CovarianceEstimates> covarianceEstimates(
      CauchyLoss loss, List<? extends Variable<?>> variables, Map<Variable<?>, Integer> groups) {
    equations.linearise(loss);
    return equations
        .solve(0)
        .map(
            solution -> {
              DMatrixRMaj root = covarianceRoot(solution.reduced(), variables);
              DMatrixRMaj observed = new DMatrixRMaj(root.numRows, root.numRows);
              for (double[] rightHandSide : equations.rightHandSides(loss, groups)) {
                // A group's part b of the right-hand side moves the variables by S H⁻¹ b.
                DMatrixRMaj whitened = new DMatrixRMaj(solution.reduced().whiten(rightHandSide));
                DMatrixRMaj influence = CommonOps_DDRM.mult(root, whitened, null);
                CommonOps_DDRM.multAddTransB(influence, influence, observed);
              }
              return new CovarianceEstimates(CommonOps_DDRM.multTransB(root, root, null), observed);
            });
  }

  /**
   * Draws errors of some free variables from their joint posterior N(0, H⁻¹), about their current
   * values, which should be the optimum. Each draw lists the variables' errors in turn. Returns no
   * draws if some direction is unobservable.
   */
  public List<double[]> drawErrors(
      CauchyLoss loss, List<? extends Variable<?>> variables, int count, Random random) {
    equations.linearise(loss);
    int[] columns = layout.columnsOf(variables);
    List<double[]> draws = new ArrayList<>();
    Optional<SparseMatrix> factorised = equations.solve(0).map(NormalEquations.Solution::reduced);
    while (factorised.isPresent() && draws.size() < count) {
      double[] all =
          factorised
              .get()
              .colour(
                  DoubleStream.generate(random::nextGaussian)
                      .limit(layout.sparsity().size())
                      .toArray());
      draws.add(Arrays.stream(columns).mapToDouble(column -> all[column]).toArray());
    }
    return draws;
  }

  /** Returns S U⁻¹, a square root of the covariance S H⁻¹ Sᵀ = (S U⁻¹) (S U⁻¹)ᵀ. */
  private DMatrixRMaj covarianceRoot(
      SparseMatrix factorised, List<? extends Variable<?>> variables) {
    return new DMatrixRMaj(
        layout.selector(variables).stream().map(factorised::whiten).toArray(double[][]::new));
  }
}

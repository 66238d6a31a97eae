package nerfvio.estimator.graph;

import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * The normal equations H δx = b, with H = Σ w JᵀJ and b = −Σ w Jᵀr. Landmarks are eliminated by the
 * Schur complement, and the remaining system is sparse.
 */
final class NormalEquations {
  /**
   * @param step δx
   * @param predictedDecrease bᵀ δx, landmarks included: the decrease in cost that an undamped step
   *     predicts
   * @param reduced the Cholesky factor of H with the landmarks eliminated, valid until the next
   *     solve
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Solution(double[] step, double predictedDecrease, SparseMatrix reduced) {}

  private final ColumnLayout layout;
  private final SparseMatrix h;
  private final SparseMatrix reduced;
  private final double[] b;

  NormalEquations(ColumnLayout layout) {
    this.layout = layout;
    h = new SparseMatrix(layout.sparsity());
    reduced = new SparseMatrix(layout.sparsity());
    b = new double[layout.sparsity().size()];
  }

  /** Builds the equations at the variables' current values, and returns the cost there. */
  double linearise(CauchyLoss loss) {
    h.clear();
    Arrays.fill(b, 0);
    layout.blocks().forEach(LandmarkBlock::clear);
    double cost = 0;
    for (ColumnLayout.Term term : layout.terms()) {
      Factor factor = term.factor();
      double[] residual = factor.residual();
      double squared = dot(residual, residual);
      cost += factor.mayBeOutlier() ? loss.cost(squared) : squared;
      double weight = factor.mayBeOutlier() ? loss.weight(squared) : 1;
      add(term, factor.jacobian(), residual, weight);
    }
    return cost;
  }

  private void add(ColumnLayout.Term term, DMatrixRMaj jacobian, double[] residual, double weight) {
    int[] columns = term.columns();
    int[] targets = term.targets();
    LandmarkBlock block = term.block();
    double[][] jacobianRows = new double[residual.length][];
    for (int row = 0; row < residual.length; row++) {
      int start = row * jacobian.numCols;
      double[] jacobianRow = new double[columns.length];
      for (int i = 0; i < targets.length; i++) {
        if (targets[i] >= 0) {
          jacobianRow[targets[i]] += jacobian.data[start + i];
        }
      }
      for (int i = 0; i < columns.length; i++) {
        b[columns[i]] -= weight * jacobianRow[i] * residual[row];
      }
      if (block != null) {
        Vec3 byLandmark = Vec3.of(jacobian.data, start + term.landmarkSource());
        block.add(byLandmark, columns, jacobianRow, residual[row], weight);
      }
      jacobianRows[row] = jacobianRow;
    }
    h.addProduct(columns, 0, weight, jacobianRows, jacobianRows);
  }

  /** Solves (H + damping · diag H) δx = b. Returns empty if some direction is unobservable. */
  Optional<Solution> solve(double damping) {
    double[] reducedB = b.clone();
    double predictedDecrease = eliminateLandmarks(reducedB, damping);
    if (!reduced.factorise()) {
      return Optional.empty();
    }
    double[] step = reduced.solve(reducedB);
    predictedDecrease += dot(step, reducedB);
    return Double.isFinite(predictedDecrease)
        ? Optional.of(new Solution(step, predictedDecrease, reduced))
        : Optional.empty();
  }

  /**
   * Returns each group's part of b, with the landmarks eliminated. Call it after {@link #solve}. A
   * factor belongs to the group of its landmark's anchor, or else of its first variable, and is
   * left out if that variable has no group.
   */
  Collection<double[]> rightHandSides(CauchyLoss loss, Map<Variable<?>, Integer> groups) {
    Map<Integer, double[]> parts = new TreeMap<>();
    Function<Variable<?>, double[]> partOf =
        owner ->
            parts.computeIfAbsent(groups.getOrDefault(owner, -1), group -> new double[b.length]);
    for (ColumnLayout.Term term : layout.terms()) {
      Factor factor = term.factor();
      LandmarkBlock block = term.block();
      double[] part =
          partOf.apply(block == null ? factor.variables().get(0) : block.landmark().anchor());
      double[] residual = factor.residual();
      double weight = factor.mayBeOutlier() ? loss.weight(dot(residual, residual)) : 1;
      DMatrixRMaj jacobian = factor.jacobian();
      for (int i = 0; i < jacobian.data.length; i++) {
        int target = term.targets()[i % jacobian.numCols];
        if (target >= 0) {
          part[term.columns()[target]] -=
              weight * jacobian.data[i] * residual[i / jacobian.numCols];
        }
      }
    }
    layout.blocks().forEach(block -> block.reduce(partOf.apply(block.landmark().anchor())));
    parts.remove(-1);
    return parts.values();
  }

  /**
   * Returns the upper triangle of [H b] with the landmarks eliminated, in the given order of
   * columns.
   */
  double[][] dense(int[] order) {
    double[] reducedB = b.clone();
    eliminateLandmarks(reducedB, 0);
    double[][] rows = new double[order.length][order.length + 1];
    for (int i = 0; i < order.length; i++) {
      for (int j = i; j < order.length; j++) {
        rows[i][j] = reduced.get(order[i], order[j]);
      }
      rows[i][order.length] = reducedB[order[i]];
    }
    return rows;
  }

  /** Returns the decrease in cost if only the landmarks moved. */
  private double eliminateLandmarks(double[] reducedB, double damping) {
    reduced.setDamped(h, damping);
    double predictedDecrease = 0;
    for (LandmarkBlock block : layout.blocks()) {
      predictedDecrease += block.eliminate(reduced, reducedB, damping);
    }
    return predictedDecrease;
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}

package nerfvio.estimator.graph;

import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/** H δx = b, with H = Σ w JᵀJ and b = −Σ w Jᵀr. Landmarks are eliminated; the rest is sparse. */
final class NormalEquations {
  /**
   * @param step δx
   * @param gain bᵀ δx with the landmarks' share: the cost that an undamped step should shed
   * @param reduced the factor of H without the landmarks, until the next solve
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Solution(double[] step, double gain, SparseMatrix reduced) {}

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

  /** Builds the equations at the variables' present values, and returns the cost there. */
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
    double[][] slopes = new double[residual.length][];
    for (int row = 0; row < residual.length; row++) {
      int start = row * jacobian.numCols;
      double[] slope = new double[columns.length];
      for (int i = 0; i < targets.length; i++) {
        if (targets[i] >= 0) {
          slope[targets[i]] += jacobian.data[start + i];
        }
      }
      for (int i = 0; i < columns.length; i++) {
        b[columns[i]] -= weight * slope[i] * residual[row];
      }
      if (block != null) {
        Vec3 byLandmark = Vec3.of(jacobian.data, start + term.landmarkSource());
        block.add(byLandmark, columns, slope, residual[row], weight);
      }
      slopes[row] = slope;
    }
    h.addProduct(columns, 0, weight, slopes, slopes);
  }

  /** Solves with H's diagonal times 1 + damping. Empty when some direction is not measured. */
  Optional<Solution> solve(double damping) {
    double[] reducedB = b.clone();
    double gain = eliminateLandmarks(reducedB, damping);
    if (!reduced.factorise()) {
      return Optional.empty();
    }
    double[] step = reduced.solve(reducedB);
    gain += dot(step, reducedB);
    return Double.isFinite(gain)
        ? Optional.of(new Solution(step, gain, reduced))
        : Optional.empty();
  }

  /**
   * Each group's share of b without the landmarks, after {@link #solve}. A factor goes with its
   * landmark's anchor, or else with its first variable, and is left out if that has no group.
   */
  Collection<double[]> descents(CauchyLoss loss, Map<Variable<?>, Integer> groups) {
    Map<Integer, double[]> shares = new TreeMap<>();
    Function<Variable<?>, double[]> shareOf =
        owner ->
            shares.computeIfAbsent(groups.getOrDefault(owner, -1), group -> new double[b.length]);
    for (ColumnLayout.Term term : layout.terms()) {
      Factor factor = term.factor();
      LandmarkBlock block = term.block();
      double[] share =
          shareOf.apply(block == null ? factor.variables().get(0) : block.landmark().anchor());
      double[] residual = factor.residual();
      double weight = factor.mayBeOutlier() ? loss.weight(dot(residual, residual)) : 1;
      DMatrixRMaj jacobian = factor.jacobian();
      for (int i = 0; i < jacobian.data.length; i++) {
        int target = term.targets()[i % jacobian.numCols];
        if (target >= 0) {
          share[term.columns()[target]] -=
              weight * jacobian.data[i] * residual[i / jacobian.numCols];
        }
      }
    }
    layout.blocks().forEach(block -> block.reduce(shareOf.apply(block.landmark().anchor())));
    shares.remove(-1);
    return shares.values();
  }

  /** The upper triangle of [H b] without the landmarks, in that order of the columns. */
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

  /** Returns the cost that the landmarks shed by moving alone. */
  private double eliminateLandmarks(double[] reducedB, double damping) {
    reduced.setDamped(h, damping);
    double gain = 0;
    for (LandmarkBlock block : layout.blocks()) {
      gain += block.eliminate(reduced, reducedB, damping);
    }
    return gain;
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}

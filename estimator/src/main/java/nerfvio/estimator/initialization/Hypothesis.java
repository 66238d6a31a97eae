package nerfvio.estimator.initialization;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * One candidate solution for the window. Its weight has meaning only relative to the other
 * candidates' weights.
 */
record Hypothesis(BodyState state, double logWeight) {
  /**
   * Reduces the weighted mixture to one Gaussian by moment matching:
   *
   * <pre>
   * μ = Σ wᵢ μᵢ      P = Σ wᵢ (Pᵢ + (μᵢ − μ) (μᵢ − μ)ᵀ)
   * </pre>
   */
  static BodyState mix(List<Hypothesis> hypotheses) {
    double[] weights = weights(hypotheses);
    DMatrixRMaj mean = new DMatrixRMaj(BodyState.SIZE, 1);
    List<Se3> poses = hypotheses.get(0).state.poses();
    double weightSoFar = 0;
    for (int i = 0; i < weights.length; i++) {
      BodyState part = hypotheses.get(i).state;
      CommonOps_DDRM.addEquals(mean, weights[i], part.mean());
      weightSoFar += weights[i];
      poses = blend(poses, part.poses(), weightSoFar > 0 ? weights[i] / weightSoFar : 1);
    }
    DMatrixRMaj covariance = new DMatrixRMaj(BodyState.SIZE, BodyState.SIZE);
    for (int i = 0; i < weights.length; i++) {
      BodyState part = hypotheses.get(i).state;
      DMatrixRMaj offset = CommonOps_DDRM.subtract(part.mean(), mean, null);
      CommonOps_DDRM.addEquals(covariance, weights[i], part.covariance());
      CommonOps_DDRM.multAddTransB(weights[i], offset, offset, covariance);
    }
    return new BodyState(mean, covariance, poses);
  }

  private static double[] weights(List<Hypothesis> hypotheses) {
    double best = hypotheses.stream().mapToDouble(Hypothesis::logWeight).max().orElseThrow();
    double[] weights = hypotheses.stream().mapToDouble(h -> Math.exp(h.logWeight - best)).toArray();
    double total = Arrays.stream(weights).sum();
    return Arrays.stream(weights).map(weight -> weight / total).toArray();
  }

  private static List<Se3> blend(List<Se3> from, List<Se3> to, double fraction) {
    return IntStream.range(0, from.size())
        .mapToObj(k -> from.get(k).interpolate(to.get(k), fraction))
        .toList();
  }
}

package nerfvio.estimator.initialization;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** One explanation of the window. Its weight counts only against those of its rivals. */
record Hypothesis(BodyState state, double logWeight) {
  /** The Gaussian with the mean and the covariance of the weighted mixture. */
  static BodyState mix(List<Hypothesis> rivals) {
    double[] weights = weights(rivals);
    DMatrixRMaj mean = new DMatrixRMaj(BodyState.SIZE, 1);
    List<Se3> poses = rivals.get(0).state.poses();
    double weightSoFar = 0;
    for (int i = 0; i < weights.length; i++) {
      BodyState part = rivals.get(i).state;
      CommonOps_DDRM.addEquals(mean, weights[i], part.mean());
      weightSoFar += weights[i];
      poses = blend(poses, part.poses(), weightSoFar > 0 ? weights[i] / weightSoFar : 1);
    }
    DMatrixRMaj covariance = new DMatrixRMaj(BodyState.SIZE, BodyState.SIZE);
    for (int i = 0; i < weights.length; i++) {
      BodyState part = rivals.get(i).state;
      DMatrixRMaj offset = CommonOps_DDRM.subtract(part.mean(), mean, null);
      CommonOps_DDRM.addEquals(covariance, weights[i], part.covariance());
      CommonOps_DDRM.multAddTransB(weights[i], offset, offset, covariance);
    }
    return new BodyState(mean, covariance, poses);
  }

  private static double[] weights(List<Hypothesis> rivals) {
    double best = rivals.stream().mapToDouble(Hypothesis::logWeight).max().orElseThrow();
    double[] weights = rivals.stream().mapToDouble(h -> Math.exp(h.logWeight - best)).toArray();
    double total = Arrays.stream(weights).sum();
    return Arrays.stream(weights).map(weight -> weight / total).toArray();
  }

  private static List<Se3> blend(List<Se3> from, List<Se3> to, double fraction) {
    return IntStream.range(0, from.size())
        .mapToObj(k -> from.get(k).interpolate(to.get(k), fraction))
        .toList();
  }
}

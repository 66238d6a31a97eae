package nerfvio.simulator.metrics;

import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * Finds the rigid transform that minimises Σ |p − (R p̂ + t)|² over the true positions p and the
 * estimated positions p̂, by Kabsch's algorithm.
 */
final class RigidFit {
  /**
   * The orientations weigh just enough to fix the rotation when the path is straight or stationary.
   */
  private static final double ORIENTATION_WEIGHT_M2 = 1e-9;

  private RigidFit() {}

  static Se3 truthFromEstimate(List<PosePair> pairs) {
    Vec3 trueMean = mean(pairs, PosePair::truth);
    Vec3 estimatedMean = mean(pairs, PosePair::estimate);
    Mat3 correlation = Mat3.ZERO;
    for (PosePair pair : pairs) {
      Vec3 trueOffset = pair.truth().translation().minus(trueMean);
      Vec3 estimatedOffset = pair.estimate().translation().minus(estimatedMean);
      Mat3 relativeRotation =
          pair.truth().rotation().times(pair.estimate().rotation().inverse()).matrix();
      correlation =
          correlation
              .plus(Mat3.outer(trueOffset, estimatedOffset))
              .plus(relativeRotation.times(ORIENTATION_WEIGHT_M2));
    }
    So3 rotation = So3.nearest(correlation);
    return new Se3(rotation, trueMean.minus(rotation.apply(estimatedMean)));
  }

  private static Vec3 mean(List<PosePair> pairs, Function<PosePair, Se3> side) {
    return pairs.stream()
        .map(side)
        .map(Se3::translation)
        .reduce(Vec3.ZERO, Vec3::plus)
        .times(1.0 / pairs.size());
  }
}

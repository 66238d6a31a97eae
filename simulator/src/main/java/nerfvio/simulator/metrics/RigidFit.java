package nerfvio.simulator.metrics;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.SingularValueDecomposition_F64;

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
    So3 rotation = nearestRotation(correlation);
    return new Se3(rotation, trueMean.minus(rotation.apply(estimatedMean)));
  }

  /** R = U diag(1, 1, det U Vᵀ) Vᵀ, for M = U S Vᵀ. */
  private static So3 nearestRotation(Mat3 m) {
    DMatrixRMaj matrix = new DMatrixRMaj(3, 3);
    m.copyInto(matrix, 0, 0);
    SingularValueDecomposition_F64<DMatrixRMaj> svd =
        DecompositionFactory_DDRM.svd(true, true, false);
    require(svd.decompose(matrix), "the positions are too large to align");
    DMatrixRMaj left = svd.getU(null, false);
    DMatrixRMaj right = svd.getV(null, false);
    SingularOps_DDRM.descendingOrder(left, false, svd.getW(null), right, false);
    return So3.of(rightHanded(left).times(rightHanded(right).transposed()));
  }

  private static Mat3 rightHanded(DMatrixRMaj basis) {
    Mat3 m = Mat3.ofBlock(basis, 0, 0);
    return Mat3.ofColumns(m.column(0), m.column(1), m.column(0).cross(m.column(1)));
  }

  private static Vec3 mean(List<PosePair> pairs, Function<PosePair, Se3> side) {
    return pairs.stream()
        .map(side)
        .map(Se3::translation)
        .reduce(Vec3.ZERO, Vec3::plus)
        .times(1.0 / pairs.size());
  }
}

package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/** A pose whose error is a twist ξ = (ρ, θ) in the parent frame: T = exp(ξ) T̂. */
class PoseState extends StateVariable {
  Se3 pose;

  PoseState(Se3 pose) {
    super(6);
    this.pose = pose;
  }

  @Override
  final void correct(double[] error, int offset) {
    pose = plus(error, offset);
  }

  final Se3 plus(double[] error, int offset) {
    return Se3.exp(Vec3.of(error, offset), Vec3.of(error, offset + 3)).times(pose);
  }

  /** The adjoint Ad(T) = [R, [p]× R; 0, R], which maps a twist from frame b to frame a. */
  static DMatrixRMaj adjoint(Se3 aFromB) {
    Mat3 rotation = aFromB.rotation().matrix();
    DMatrixRMaj adjoint = new DMatrixRMaj(6, 6);
    rotation.copyInto(adjoint, 0, 0);
    Mat3.skew(aFromB.translation()).times(rotation).copyInto(adjoint, 0, 3);
    rotation.copyInto(adjoint, 3, 3);
    return adjoint;
  }
}

package nerfvio.estimator.geometry;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** A pose, and the covariance of its error. */
public record UncertainPose(Se3 pose, PoseCovariance covariance) {
  /** Returns the pose of a frame that is rigidly attached to this one. */
  public UncertainPose times(Se3 childFromOther) {
    Vec3 leverM = pose.rotation().apply(childFromOther.translation());
    return new UncertainPose(pose.times(childFromOther), covariance.atLever(leverM));
  }

  /** The same pose in another parent frame. */
  public UncertainPose in(Se3 otherFromParent) {
    return new UncertainPose(
        otherFromParent.times(pose), covariance.rotated(otherFromParent.rotation()));
  }

  /**
   * Returns the squared Mahalanobis distance eᵀ (P₁ + P₂)⁻¹ e to another estimate, whose error must
   * be independent of this one's.
   */
  public double chiSquareTo(UncertainPose other) {
    DMatrixRMaj error = new DMatrixRMaj(pose.errorTo(other.pose));
    DMatrixRMaj weighted = new DMatrixRMaj(6, 1);
    return CommonOps_DDRM.solveSPD(
            covariance.plus(other.covariance).matrix(), error.copy(), weighted)
        ? CommonOps_DDRM.dot(error, weighted)
        : Double.POSITIVE_INFINITY;
  }
}

package nerfvio.estimator.mount;

import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The mount that belongs to a pose.
 *
 * @param isSuspect whether there is evidence that it is too far off to steer by
 */
public record MountEstimate(
    UncertainPose baseFromImu, boolean isSuspect, Optional<MountProblem> problem) {
  /** The covariance that the mount adds to a pose of {@code base_link} with this rotation. */
  public PoseCovariance poseCovariance(So3 parentFromBase) {
    return atBase().rotated(parentFromBase);
  }

  /**
   * The covariance that the mount adds to a twist of {@code base_link}. With the mount's error (d,
   * φ) at the base's origin, δv = φ × v + d × ω and δω = φ × ω.
   */
  public TwistCovariance twistCovariance(Vec3 linearMPerS, Vec3 angularRadPerS) {
    DMatrixRMaj jacobian = new DMatrixRMaj(6, 6);
    Mat3.skew(angularRadPerS).copyInto(jacobian, 0, 0);
    Mat3.skew(linearMPerS).copyInto(jacobian, 0, 3);
    Mat3.skew(angularRadPerS).copyInto(jacobian, 3, 3);
    return TwistCovariance.of(
        CommonOps_DDRM.multTransB(
            CommonOps_DDRM.mult(jacobian, atBase().matrix(), null), jacobian, null));
  }

  private PoseCovariance atBase() {
    return baseFromImu.covariance().atLever(baseFromImu.pose().translation().negated());
  }
}

package nerfvio.estimator.localization;

import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.mount.MountEstimate;
import nerfvio.estimator.odometry.ImuMotion;
import nerfvio.estimator.sensor.Nanos;

/**
 * A pose as users get it. The parent frame is {@code map} or {@code odom}; the child is the IMU or
 * the robot's base. Velocities are along the child's axes.
 *
 * @param mapFixAgeS the age of the last frame that was verified; empty before the first
 * @param resetCounter rises whenever the pose jumps
 * @param mount of a pose of the IMU, if the box is on a robot
 */
public record PoseEstimate(
    long stampNs,
    Se3 parentFromChild,
    PoseCovariance covariance,
    Vec3 linearVelocityMPerS,
    Vec3 angularVelocityRadPerS,
    TwistCovariance twistCovariance,
    LocalizationState state,
    OptionalDouble mapFixAgeS,
    int resetCounter,
    Optional<MountEstimate> mount) {
  /** A pose with no mount. */
  public PoseEstimate(
      long stampNs,
      Se3 parentFromChild,
      PoseCovariance covariance,
      Vec3 linearVelocityMPerS,
      Vec3 angularVelocityRadPerS,
      TwistCovariance twistCovariance,
      LocalizationState state,
      OptionalDouble mapFixAgeS,
      int resetCounter) {
    this(
        stampNs,
        parentFromChild,
        covariance,
        linearVelocityMPerS,
        angularVelocityRadPerS,
        twistCovariance,
        state,
        mapFixAgeS,
        resetCounter,
        Optional.empty());
  }

  /** This estimate of the IMU for the robot's base, with the uncertainty of the mount. */
  public PoseEstimate forBase(MountEstimate used) {
    PoseEstimate base = forChild(used.baseFromImu().pose().inverse());
    return new PoseEstimate(
        stampNs,
        base.parentFromChild,
        base.covariance.plus(used.poseCovariance(base.parentFromChild.rotation())),
        base.linearVelocityMPerS,
        base.angularVelocityRadPerS,
        base.twistCovariance.plus(
            used.twistCovariance(base.linearVelocityMPerS, base.angularVelocityRadPerS)),
        state.ofBase(used),
        mapFixAgeS,
        resetCounter);
  }

  /** This estimate for another frame on the rig, such as the robot's base. */
  public PoseEstimate forChild(Se3 childFromOther) {
    UncertainPose moved = new UncertainPose(parentFromChild, covariance).times(childFromOther);
    So3 otherFromChild = childFromOther.rotation().inverse();
    Vec3 swingMPerS = angularVelocityRadPerS.cross(childFromOther.translation());
    return new PoseEstimate(
        stampNs,
        moved.pose(),
        moved.covariance(),
        otherFromChild.apply(linearVelocityMPerS.plus(swingMPerS)),
        otherFromChild.apply(angularVelocityRadPerS),
        twistCovariance.forFrame(childFromOther),
        state,
        mapFixAgeS,
        resetCounter);
  }

  /** The child's motion, for a parent frame whose z points up. */
  public RememberedMotion motion() {
    Vec3 up = parentFromChild.rotation().inverse().apply(Vec3.Z);
    return new RememberedMotion(stampNs, linearVelocityMPerS, angularVelocityRadPerS, up);
  }

  public PoseEstimate withStamp(long newStampNs) {
    return new PoseEstimate(
        newStampNs,
        parentFromChild,
        covariance,
        linearVelocityMPerS,
        angularVelocityRadPerS,
        twistCovariance,
        state,
        mapFixAgeS,
        resetCounter,
        mount);
  }

  PoseEstimate withState(LocalizationState other) {
    return new PoseEstimate(
        stampNs,
        parentFromChild,
        covariance,
        linearVelocityMPerS,
        angularVelocityRadPerS,
        twistCovariance,
        other,
        mapFixAgeS,
        resetCounter,
        mount);
  }

  /** This estimate a moment later, after a motion that the IMU alone measured. */
  PoseEstimate after(ImuMotion motion) {
    UncertainPose moved =
        new UncertainPose(parentFromChild, covariance).times(motion.earlierFromLater());
    double elapsedS = Nanos.toSeconds(motion.stampNs() - stampNs);
    return new PoseEstimate(
        motion.stampNs(),
        moved.pose(),
        moved.covariance().plus(motion.covariance()),
        motion.linearVelocityMPerS(),
        motion.angularVelocityRadPerS(),
        twistCovariance.plus(motion.twistDrift()),
        state,
        mapFixAgeS.stream().map(ageS -> ageS + elapsedS).findAny(),
        resetCounter,
        mount);
  }
}

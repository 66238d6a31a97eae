package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.odometry.Odometry;
import org.jspecify.annotations.Nullable;

/**
 * Where odometry and lifts have taken the box since its last verified pose, and where they cannot
 * have.
 */
final class DeadReckoning {
  // Beyond its own 3σ, sound odometry may be off by this much, and by these shares of its path.
  private static final double SLACK_M = 0.06;
  private static final double SLACK_RAD = Math.toRadians(1.5);
  private static final double DRIFT_SHARE = 0.05;
  private static final double DRIFT_RAD_PER_M = Math.toRadians(0.5);

  /** Suspect odometry that has kept sight may be off by this much more. */
  private static final double STRAY_M = 2;

  /** The path is summed in steps of this length, so that the estimate's noise adds nothing. */
  private static final double STEP_M = 0.1;

  /** Half of a low storey, which is more than the error of a ride's height. */
  private static final double FLOOR_M = 1.3;

  private final Odometry odometry;
  private @Nullable Se3 mapFromOdom;
  private Se3 milestone = Se3.IDENTITY;
  private int restarts;
  private double pathM;
  private double verifiedPathM;
  private double verifiedLiftM;
  private int verifiedUnmeasuredRides;

  DeadReckoning(Odometry odometry) {
    this.odometry = odometry;
  }

  /** Is called after every frame. */
  void follow() {
    if (mapFromOdom != null && odometry.restarts() > restarts) {
      mapFromOdom = mapFromOdom.times(odometry.gapGuess());
    }
    restarts = odometry.restarts();
    Se3 now = odometry.odomFromImu().map(UncertainPose::pose).orElse(milestone);
    if (now.distanceTo(milestone) > STEP_M) {
      pathM += now.distanceTo(milestone);
      milestone = now;
    }
  }

  /** The length of the whole run's path. */
  double pathM() {
    return pathM;
  }

  /** Takes the estimator's present pose in the map as right. */
  void verify(Se3 mapFromImu) {
    mapFromOdom = mapFromImu.times(odometry.odomFromImu().orElseThrow().pose().inverse());
    verifiedLiftM = odometry.lift().heightM();
    verifiedUnmeasuredRides = odometry.lift().unmeasuredRides();
  }

  /** Notes a fix that left no direction free, from which drift counts. */
  void resetDrift() {
    verifiedPathM = pathM;
  }

  /** Drops what was known of the place. */
  void forget() {
    mapFromOdom = null;
  }

  /** The direction against gravity, once a pose has been verified. */
  Optional<Vec3> upInMap() {
    return Optional.ofNullable(mapFromOdom).map(known -> known.rotation().apply(Vec3.Z));
  }

  Optional<Se3> mapFromCamera() {
    return Optional.ofNullable(mapFromOdom)
        .flatMap(known -> odometry.odomFromCamera().map(pose -> known.times(ride()).times(pose)));
  }

  /** Whether odometry of this integrity can have drifted from its prediction to a fix. */
  boolean reaches(UncertainPose predicted, UncertainPose fix, Integrity integrity) {
    double sinceM = pathM - verifiedPathM;
    PoseCovariance both = predicted.covariance().plus(fix.covariance());
    double excessM =
        predicted.pose().distanceTo(fix.pose()) - DRIFT_SHARE * sinceM - 3 * both.positionRmsM();
    double excessRad =
        predicted.pose().angleToRad(fix.pose())
            - DRIFT_RAD_PER_M * sinceM
            - 3 * both.orientationRmsRad();
    return integrity.isSound()
        ? excessM < SLACK_M && excessRad < SLACK_RAD
        : !integrity.isTracked() || excessM < STRAY_M;
  }

  /**
   * Whether a lift may have taken the box away from this pose's height. After a ride of unknown
   * height, only a tag tells the floor.
   */
  boolean hasLeftFloorOf(Se3 mapFromCamera, boolean isNamedByTag) {
    double rideM = ride().translation().z();
    Se3 known = mapFromOdom;
    if (known != null && odometry.lift().unmeasuredRides() > verifiedUnmeasuredRides) {
      return !isNamedByTag;
    }
    if (known == null || Math.abs(rideM) < FLOOR_M) {
      return false;
    }
    double heightM = known.inverse().times(mapFromCamera).translation().z();
    return odometry
        .odomFromCamera()
        .filter(pose -> Math.abs(heightM - pose.translation().z() - rideM) > FLOOR_M)
        .isPresent();
  }

  private Se3 ride() {
    return new Se3(So3.IDENTITY, Vec3.Z.times(odometry.lift().heightM() - verifiedLiftM));
  }
}

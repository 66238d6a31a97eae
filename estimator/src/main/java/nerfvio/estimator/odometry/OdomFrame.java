package nerfvio.estimator.odometry;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The IMU's recent poses in {@code odom}, as in REP-105. That frame slides and turns about z
 * against the estimator's world, so that corrections from the map and restarts never show in it. It
 * stays level.
 */
final class OdomFrame {
  private static final Mat3 YAW_ONLY = Mat3.outer(Vec3.Z, Vec3.Z);

  private static final long PATH_NS = Nanos.ofSeconds(3);

  /** The time shift's estimate may have moved this far since the path's ends were stamped. */
  private static final long MAX_SHIFT_DRIFT_NS = Nanos.ofSeconds(0.01);

  private final Deque<TimedPose> path = new ArrayDeque<>();
  private @Nullable UncertainPose newest;
  private Se3 odomFromWorld = Se3.IDENTITY;

  /** The covariance of all that was left out, for a frame at the origin of {@code odom}. */
  private PoseCovariance hidden = PoseCovariance.ZERO;

  /** Goes on from the newest pose, if any, with an estimator whose world is another. */
  void start(InitialState start) {
    if (newest != null) {
      hidden = atOrigin(newest.covariance(), newest.pose());
      odomFromWorld = Se3.levelFit(newest.pose(), start.state().worldFromImu());
    }
    path.addAll(start.worldFromImu().in(odomFromWorld).poses());
  }

  void add(long stampNs, UncertainPose worldFromImu) {
    UncertainPose own = worldFromImu.in(odomFromWorld);
    newest =
        new UncertainPose(
            own.pose(), own.covariance().plus(hidden.atLever(own.pose().translation())));
    path.add(new TimedPose(stampNs, own.pose()));
    while (stampNs - path.getFirst().stampNs() > PATH_NS) {
      path.removeFirst();
    }
  }

  /** The newest pose stays, for the next start. */
  void forgetPath() {
    path.clear();
  }

  Optional<UncertainPose> newest() {
    return Optional.ofNullable(newest);
  }

  /** The pose at a recent instant on the IMU's clock. */
  Optional<Se3> at(long stampNs) {
    if (path.isEmpty()) {
      return Optional.empty();
    }
    Trajectory poses = new Trajectory(List.copyOf(path));
    long nearestNs = Math.min(Math.max(stampNs, poses.startNs()), poses.endNs());
    return Math.abs(nearestNs - stampNs) > MAX_SHIFT_DRIFT_NS
        ? Optional.empty()
        : poses.at(nearestNs, PATH_NS);
  }

  Vec3 fromWorld(Vec3 point) {
    return odomFromWorld.apply(point);
  }

  /** Leaves out an update. Its size has the covariance P⁻ − P⁺, which so stays in the pose. */
  void hideCorrection(UncertainPose worldFromImuBefore, UncertainPose worldFromImuAfter) {
    UncertainPose before = worldFromImuBefore.in(odomFromWorld);
    PoseCovariance after = worldFromImuAfter.in(odomFromWorld).covariance();
    hidden = hidden.plus(atOrigin(before.covariance().plus(after.times(-1)), before.pose()));
    odomFromWorld = Se3.levelFit(before.pose(), worldFromImuAfter.pose());
  }

  /** The position and yaw of a pose's covariance, carried to the origin. */
  private static PoseCovariance atOrigin(PoseCovariance covariance, Se3 pose) {
    return new PoseCovariance(
            covariance.position(),
            covariance.cross().times(YAW_ONLY),
            YAW_ONLY.times(covariance.orientation().m22()))
        .atLever(pose.translation().negated());
  }
}

package nerfvio.estimator.odometry;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The IMU's recent poses in {@code odom}, as in REP-105. That frame shifts, and rotates about z,
 * against the estimator's world, so that corrections from the map and restarts never show as jumps.
 * The frame stays level.
 */
final class OdomFrame {
  private static final Mat3 YAW_ONLY = Mat3.outer(Vec3.Z, Vec3.Z);

  private static final long PATH_NS = Nanos.ofSeconds(3);

  /** The time shift's estimate may have moved this far since the path's ends were stamped. */
  private static final long MAX_SHIFT_DRIFT_NS = Nanos.ofSeconds(0.01);

  private final Deque<TimedPose> path = new ArrayDeque<>();
  private @Nullable UncertainPose newest;
  private Se3 odomFromWorld = Se3.IDENTITY;
  private Se3 gapGuess = Se3.IDENTITY;
  private double liftVarianceM2;
  private @Nullable Se3 imuFromBase;

  /**
   * The covariance of all hidden corrections and restarts, for a frame at the origin of {@code
   * odom}.
   */
  private PoseCovariance hidden = PoseCovariance.ZERO;

  /**
   * Aligns a new estimator's world so that its poses continue from the newest pose, if there is
   * one. The way that the box went in the gap between them is unknown.
   *
   * @param turn the IMU's rotation in the gap, by the gyro; empty if the gap is too long for a
   *     guess
   */
  void start(InitialState initial, double gapS, Optional<So3> turn) {
    if (newest != null) {
      double missedM = initial.state().velocityInWorld().norm() * gapS;
      hidden =
          atOrigin(newest.covariance(), newest.pose()).plus(PoseCovariance.isotropic(missedM, 0));
      odomFromWorld = Se3.levelFit(newest.pose(), initial.state().worldFromImu());
      Se3 last = newest.pose();
      gapGuess = turn.map(felt -> guessGap(last, initial.state(), gapS, felt)).orElse(Se3.IDENTITY);
    } else if (imuFromBase != null) {
      odomFromWorld = Se3.levelFit(Se3.IDENTITY, initial.state().worldFromImu().times(imuFromBase));
    }
    path.addAll(initial.worldFromImu().in(odomFromWorld).poses());
  }

  /** Makes the first pose that of a base at the origin, heading along x. It keeps its tilt. */
  void startAtBase(Se3 baseFromImu) {
    imuFromBase = baseFromImu.inverse();
  }

  /** Takes the box to have kept its height, and to have moved at the velocity that it has now. */
  private Se3 guessGap(Se3 last, InertialState now, double gapS, So3 turn) {
    Se3 turnedFromWorld = Se3.levelFit(last.times(new Se3(turn, Vec3.ZERO)), now.worldFromImu());
    Vec3 wayM = turnedFromWorld.rotation().apply(now.velocityInWorld()).times(gapS);
    return new Se3(So3.IDENTITY, new Vec3(wayM.x(), wayM.y(), 0))
        .times(turnedFromWorld)
        .times(odomFromWorld.inverse());
  }

  /** A guess of the motion that the last restart has left out: {@code odomBeforeFromOdomAfter}. */
  Se3 gapGuess() {
    return gapGuess;
  }

  /** The frame rides with a lift's cabin, so the height of the rides counts as an error. */
  void add(long stampNs, UncertainPose worldFromImu, double liftHeightM) {
    double riseM2 = Math.max(liftHeightM * liftHeightM - liftVarianceM2, 0);
    liftVarianceM2 += riseM2;
    hidden = hidden.plus(new PoseCovariance(YAW_ONLY.times(riseM2), Mat3.ZERO, Mat3.ZERO));
    UncertainPose own = worldFromImu.in(odomFromWorld);
    newest =
        new UncertainPose(
            own.pose(), own.covariance().plus(hidden.atLever(own.pose().translation())));
    path.add(new TimedPose(stampNs, own.pose()));
    while (stampNs - path.getFirst().stampNs() > PATH_NS) {
      path.removeFirst();
    }
  }

  /** Clears the path, but keeps the newest pose for the next initialization. */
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

  /**
   * Keeps an update from moving the pose. The hidden correction has the covariance P⁻ − P⁺, which
   * is therefore added to the covariance of every later pose.
   */
  void hideCorrection(UncertainPose worldFromImuBefore, UncertainPose worldFromImuAfter) {
    UncertainPose before = worldFromImuBefore.in(odomFromWorld);
    PoseCovariance after = worldFromImuAfter.in(odomFromWorld).covariance();
    hidden = hidden.plus(atOrigin(before.covariance().plus(after.times(-1)), before.pose()));
    odomFromWorld = Se3.levelFit(before.pose(), worldFromImuAfter.pose());
  }

  /** Keeps a frame's correction from moving the pose. Its own size stands in for its covariance. */
  void hideShift(Se3 worldFromImuBefore, UncertainPose worldFromImuAfter) {
    Vec3 shiftM = worldFromImuAfter.pose().translation().minus(worldFromImuBefore.translation());
    PoseCovariance before =
        worldFromImuAfter
            .covariance()
            .plus(new PoseCovariance(Mat3.outer(shiftM, shiftM), Mat3.ZERO, Mat3.ZERO));
    hideCorrection(new UncertainPose(worldFromImuBefore, before), worldFromImuAfter);
  }

  /** The position and yaw parts of a pose's covariance, transported to the origin. */
  private static PoseCovariance atOrigin(PoseCovariance covariance, Se3 pose) {
    return new PoseCovariance(
            covariance.position(),
            covariance.cross().times(YAW_ONLY),
            YAW_ONLY.times(covariance.orientation().m22()))
        .atLever(pose.translation().negated());
  }
}

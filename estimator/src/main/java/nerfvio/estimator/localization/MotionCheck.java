package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.integrity.LiftMonitor;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.jspecify.annotations.Nullable;

/**
 * Checks odometry against the camera alone, in every frame. A match gives the tracked corners their
 * depths, and PnP then gives the motion since. A filter cannot check itself so, because it would
 * sooner move its landmarks to infinity than disbelieve its IMU.
 */
final class MotionCheck {
  enum Verdict {
    /** The two agree, or the camera cannot tell. */
    AGREES,
    DIFFERS,
    /** Odometry rises or sinks, and the camera does not. */
    DIFFERS_IN_HEIGHT,
    /** Odometry is running away. */
    DIVERGED
  }

  private static final int MIN_POINTS = 12;
  private static final int MAX_POINTS = 40;

  /** The points are renewed at this age, unless they differ from odometry. */
  private static final long RENEWAL_NS = Nanos.ofSeconds(1);

  private static final double DIFFERS_M = 0.035;
  private static final double DIFFERS_RAD = Math.toRadians(0.8);

  // So large a difference counts as soon as it is significant.
  private static final double LARGE_M = 0.06;
  private static final double LARGE_RAD = Math.toRadians(1.2);

  /** The depths and the lens are off by up to this share, and so is the motion that they give. */
  private static final double MOTION_SHARE = 0.04;

  /** A difference that lasts this long will not go away. */
  private static final long LASTING_NS = Nanos.ofSeconds(0.35);

  /** A shorter difference may be that of corners which a passer-by has dragged along. */
  private static final long PROOF_NS = Nanos.ofSeconds(0.06);

  // A knock turns the camera at once and no further, while a gyro's bias keeps turning it.
  private static final long KNOCK_NS = Nanos.ofSeconds(0.25);
  private static final double STEADY_SHARE = 0.2;

  /** A turn is the median of so many frames, since a single fit may be wild. */
  private static final int TURN_FRAMES = 3;

  /** Points that lie this near to where odometry puts them need no fit. */
  private static final double EXPLAINED_RAD = 0.002;

  private static final double INLIER_RAD = 0.008;
  private static final double MIN_INLIER_SHARE = 0.7;
  private static final double SIGMAS = 2;

  /** The camera's pose by odometry, and its orientation by the gyro alone. */
  record Reckoned(Se3 odomFromCamera, So3 gyroFromCamera) {}

  /** The excesses are what the camera's own errors cannot explain. */
  private record Difference(Vec3 offM, double turnRad, double excessM, double excessRad) {
    static final Difference NONE = new Difference(Vec3.ZERO, 0, 0, 0);

    boolean hasMoved() {
      return excessM > (offM.norm() > LARGE_M ? 0 : DIFFERS_M);
    }

    boolean hasTurned() {
      return excessRad > (turnRad > LARGE_RAD ? 0 : DIFFERS_RAD);
    }
  }

  private final Map<Long, Vec3> pointsInStart = new LinkedHashMap<>();
  private Reckoned start = new Reckoned(Se3.IDENTITY, So3.IDENTITY);
  private long startNs;
  private long voidUntilNs = Long.MIN_VALUE;
  private int followed;
  private long differingNs;

  /** The newest fit, while that differs from odometry. */
  private @Nullable Difference lastFit;

  /** The differences of the last second's frames. */
  private final NavigableMap<Long, Difference> history = new TreeMap<>();

  /** Offers the z-depths of a recent frame's corners, by id. */
  void offer(long frameNs, CornerSet corners, Map<Long, Double> depthsM, Reckoned then) {
    boolean isSpent =
        followed < Math.max(MIN_POINTS, pointsInStart.size() / 2) || frameNs - startNs > RENEWAL_NS;
    if (!isSpent || lastFit != null || frameNs <= voidUntilNs) {
      return;
    }
    clear();
    corners.list().stream()
        .filter(corner -> depthsM.containsKey(corner.id()))
        .limit(MAX_POINTS)
        .forEach(
            corner ->
                pointsInStart.put(
                    corner.id(),
                    corner.normalized().atDepth(depthsM.getOrDefault(corner.id(), 0.0))));
    followed = pointsInStart.size();
    start = then;
    startNs = frameNs;
  }

  /**
   * Drops the points, and takes none from up to this frame, since the way from there is unknown.
   */
  void voidUntil(long frameNs) {
    voidUntilNs = frameNs;
    clear();
  }

  void clear() {
    pointsInStart.clear();
    followed = 0;
    lastFit = null;
    history.replaceAll((frameNs, old) -> Difference.NONE);
  }

  /**
   * Takes a fix that found odometry right at a recent frame. If the points differed from it then,
   * they have wrong depths or lie on something that moves.
   */
  void confirm(long frameNs) {
    Difference then =
        Optional.ofNullable(history.floorEntry(frameNs))
            .map(Map.Entry::getValue)
            .orElse(Difference.NONE);
    if (!then.hasTurned() && (then.excessM > DIFFERS_M / 2 || then.offM.norm() > LARGE_M)) {
      clear();
    }
  }

  Verdict check(long frameNs, CornerSet corners, Reckoned reckoned, Camera camera) {
    if (lastFit == null && frameNs - startNs > 2 * RENEWAL_NS) {
      clear();
    }
    // Wrong odometry misleads the tracker, so a difference stands when its corners are lost.
    Optional<Difference> fresh = compare(corners, reckoned, camera);
    if (fresh.isPresent()) {
      history.put(frameNs, fresh.get());
      history.headMap(frameNs - RENEWAL_NS).clear();
    }
    Difference now = fresh.orElse(lastFit != null && isProved() ? lastFit : Difference.NONE);
    boolean hasTurned = now.hasTurned();

    if (!hasTurned && !now.hasMoved()) {
      lastFit = null;
      return Verdict.AGREES;
    }
    differingNs = lastFit == null ? frameNs : differingNs;
    lastFit = now;
    if (!hasTurned && frameNs - differingNs < RENEWAL_NS && LiftMonitor.isVertical(now.offM)) {
      return Verdict.DIFFERS_IN_HEIGHT;
    }
    if (frameNs - differingNs > LASTING_NS) {
      return Verdict.DIVERGED;
    }
    return Verdict.DIFFERS;
  }

  /** Whether the present difference is a turn, whose cause needs more time to show. */
  boolean hasTurned() {
    return lastFit != null && lastFit.hasTurned();
  }

  /** Whether the present difference has been measured in several frames. */
  boolean isProved() {
    return history.lastKey() - differingNs > PROOF_NS;
  }

  /** How far the camera has just turned in one step that the gyro has not felt; 0 if it has not. */
  double knockRad() {
    double turnRad =
        history.isEmpty()
            ? 0
            : Median.of(
                history.descendingMap().values().stream()
                    .limit(TURN_FRAMES)
                    .mapToDouble(Difference::turnRad));
    return turnRad > LARGE_RAD && isStep(turnRad) ? turnRad : 0;
  }

  private boolean isStep(double turnRad) {
    long beforeNs = history.lastKey();
    long reachedNs = beforeNs;
    for (Map.Entry<Long, Difference> then : history.descendingMap().entrySet()) {
      double share = then.getValue().turnRad / turnRad;
      beforeNs = then.getKey();
      reachedNs = share > 1 - STEADY_SHARE ? beforeNs : reachedNs;
      if (share < STEADY_SHARE) {
        break;
      }
    }
    return reachedNs - beforeNs < KNOCK_NS
        && history.lastKey() - reachedNs >= (reachedNs - beforeNs) * 2 / 3;
  }

  /** Empty if too few points are left, or they do not agree on a pose. */
  private Optional<Difference> compare(CornerSet corners, Reckoned now, Camera camera) {
    Se3 expected = start.odomFromCamera.inverse().times(now.odomFromCamera);
    So3 felt = start.gyroFromCamera.inverse().times(now.gyroFromCamera);
    List<PointMatch> matches = new ArrayList<>();
    pointsInStart.forEach(
        (id, point) -> {
          TrackedCorner corner = corners.find(id);
          if (corner != null) {
            matches.add(new PointMatch(point, corner.pixel(), Mat2.IDENTITY));
          }
        });
    followed = matches.size();
    if (followed < MIN_POINTS) {
      return Optional.empty();
    }
    Se3 cameraFromStart = expected.inverse();
    double offPx =
        Median.of(
            matches.stream()
                .mapToDouble(
                    match ->
                        camera
                            .project(cameraFromStart.apply(match.pointInMap()))
                            .minus(match.pixel())
                            .norm()));
    return offPx < EXPLAINED_RAD * camera.fx()
        ? Optional.of(difference(expected, PoseCovariance.ZERO, expected.translation(), felt))
        : PoseFit.of(matches, expected, camera, INLIER_RAD * camera.fx())
            .filter(fit -> fit.inliers().size() >= MIN_INLIER_SHARE * matches.size())
            .map(
                fit ->
                    difference(
                        fit.mapFromCamera(), fit.covariance(), expected.translation(), felt));
  }

  /**
   * The turn is compared with the gyro's own, since the filter may hide a difference in its
   * calibration.
   */
  private Difference difference(Se3 seen, PoseCovariance covariance, Vec3 expectedM, So3 felt) {
    Vec3 offM = start.odomFromCamera.rotation().apply(seen.translation().minus(expectedM));
    double turnRad = seen.rotation().angleToRad(felt);
    return new Difference(
        offM,
        turnRad,
        offM.norm() - MOTION_SHARE * seen.translation().norm() - SIGMAS * covariance.positionRmsM(),
        turnRad
            - MOTION_SHARE * seen.angleToRad(Se3.IDENTITY)
            - SIGMAS * covariance.orientationRmsRad());
  }
}

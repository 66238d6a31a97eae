package nerfvio.estimator.smoother;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.tracking.TrackedCorner;

/** The corners in the smoother's window. */
final class WindowLandmarks {
  /** The 99% point of χ² with two degrees of freedom. */
  private static final double GATE = 9.2;

  private static final double LEAST_PER_M = 0.05;
  private static final double PLACED_RAD = 0.03;

  // States are fit to teach when so many points have so many sightings, and so much parallax.
  private static final int TEACHING_POINTS = 15;
  private static final int TEACHING_SIGHTINGS = 4;
  private static final double TEACHING_RAD = 0.01;

  /** A ray with less z than this is too far to the side to be projected. */
  private static final double LEAST_FORWARD = 0.05;

  private final Camera camera;
  private final double sigmaPx;
  private final Map<Long, WindowLandmark> byCornerId = new LinkedHashMap<>();
  private double typicalPerM = Triangulation.PRIOR_PER_M;

  WindowLandmarks(Camera camera, double sigmaPx) {
    this.camera = camera;
    this.sigmaPx = sigmaPx;
  }

  /** Only a keyframe starts new points, since an anchor must stay. */
  void see(FrameNode node) {
    for (TrackedCorner corner : node.corners.list()) {
      WindowLandmark point = byCornerId.get(corner.id());
      if (point != null) {
        point.see(node, corner);
      } else if (node.isKeyframe) {
        byCornerId.put(corner.id(), new WindowLandmark(node, corner, typicalPerM, camera, sigmaPx));
      }
    }
  }

  void forget(FrameNode newest) {
    byCornerId.values().forEach(point -> point.forget(newest));
  }

  /** After a solve: takes back each of the newest sightings that does not fit. */
  GateResults judge(FrameNode newest) {
    GateResults verdicts = new GateResults();
    byCornerId.forEach(
        (id, point) -> {
          if (point.isLastSeenBy(newest) && point.sightings() > 1) {
            if (point.lastSquaredError() < GATE) {
              verdicts.accept();
            } else {
              point.forget(newest);
              verdicts.reject(id);
            }
          }
        });
    if (placed().findAny().isPresent()) {
      typicalPerM =
          Math.max(LEAST_PER_M, Median.of(placed().mapToDouble(WindowLandmark::inverseDepthPerM)));
    }
    return verdicts;
  }

  /**
   * Gives up the points that the oldest node anchors, and returns their factors. One that the
   * newest still sees starts anew from there, so that only one sighting counts twice.
   */
  List<Factor> release(FrameNode oldest, FrameNode newest) {
    List<Factor> factors = new ArrayList<>();
    for (Map.Entry<Long, WindowLandmark> entry : byCornerId.entrySet()) {
      WindowLandmark point = entry.getValue();
      if (point.isAnchoredIn(oldest)) {
        point.factors().forEach(factors::add);
        entry.setValue(point.isLastSeenBy(newest) ? point.successor(LEAST_PER_M) : point);
      }
    }
    byCornerId.values().removeIf(point -> point.isAnchoredIn(oldest));
    return factors;
  }

  /** False for a box at rest, and for one that sees too little. */
  boolean showMotion(FrameNode newest) {
    return byCornerId.values().stream()
            .filter(point -> point.isLastSeenBy(newest) && isSettled(point))
            .count()
        >= TEACHING_POINTS;
  }

  Map<Long, Vec3> expectedRays(PoseVariable observer) {
    return rays(observer, point -> point.sightings() > 1);
  }

  Map<Long, Vec3> settledRays(PoseVariable observer) {
    return rays(observer, WindowLandmarks::isSettled);
  }

  private static boolean isSettled(WindowLandmark point) {
    return point.sightings() >= TEACHING_SIGHTINGS && point.parallaxRad() > TEACHING_RAD;
  }

  private Map<Long, Vec3> rays(PoseVariable observer, Predicate<WindowLandmark> isWanted) {
    Map<Long, Vec3> rays = new HashMap<>();
    byCornerId.forEach(
        (id, point) -> {
          if (isWanted.test(point)) {
            rays.put(id, point.rayFrom(observer));
          }
        });
    rays.values().removeIf(ray -> !(ray.z() > LEAST_FORWARD));
    return rays;
  }

  Stream<Factor> factors() {
    return byCornerId.values().stream().flatMap(WindowLandmark::factors);
  }

  List<Vec3> placedInWorld() {
    return placed().map(WindowLandmark::inWorld).toList();
  }

  private Stream<WindowLandmark> placed() {
    return byCornerId.values().stream().filter(point -> point.parallaxRad() > PLACED_RAD);
  }
}

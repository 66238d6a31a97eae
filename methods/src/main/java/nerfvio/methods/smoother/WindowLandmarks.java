package nerfvio.methods.smoother;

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

/** The landmarks in the smoother's window. */
final class WindowLandmarks {
  /** The 99% quantile of χ² with two degrees of freedom. */
  private static final double GATE = 9.2;

  private static final double MIN_INVERSE_DEPTH_PER_M = 0.05;
  private static final double PLACED_PARALLAX_RAD = 0.03;

  // A state gives training samples when so many landmarks have so many observations and so much
  // parallax.
  private static final int TRAINING_LANDMARKS = 15;
  private static final int TRAINING_OBSERVATIONS = 4;
  private static final double TRAINING_PARALLAX_RAD = 0.01;

  /** A ray with less z than this is too far to the side to be projected. */
  private static final double MIN_FORWARD = 0.05;

  private final Camera camera;
  private final double sigmaPx;
  private final Map<Long, WindowLandmark> byCornerId = new LinkedHashMap<>();
  private double typicalPerM = Triangulation.PRIOR_PER_M;

  WindowLandmarks(Camera camera, double sigmaPx) {
    this.camera = camera;
    this.sigmaPx = sigmaPx;
  }

  /**
   * Adds a node's observations. Only a keyframe starts new landmarks, since an anchor must stay in
   * the window.
   */
  void observe(FrameNode node) {
    for (TrackedCorner corner : node.corners.list()) {
      WindowLandmark landmark = byCornerId.get(corner.id());
      if (landmark != null) {
        landmark.observe(node, corner);
      } else if (node.isKeyframe) {
        byCornerId.put(corner.id(), new WindowLandmark(node, corner, typicalPerM, camera, sigmaPx));
      }
    }
  }

  void forget(FrameNode newest) {
    byCornerId.values().forEach(landmark -> landmark.forget(newest));
  }

  /**
   * Removes each of the newest node's observations whose residual fails the χ² gate after a solve.
   */
  GateResults gate(FrameNode newest) {
    GateResults gates = new GateResults();
    byCornerId.forEach(
        (id, landmark) -> {
          if (landmark.isLastSeenBy(newest) && landmark.observations() > 1) {
            if (landmark.lastSquaredError() < GATE) {
              gates.accept();
            } else {
              landmark.forget(newest);
              gates.reject(id);
            }
          }
        });
    if (placed().findAny().isPresent()) {
      typicalPerM =
          Math.max(
              MIN_INVERSE_DEPTH_PER_M,
              Median.of(placed().mapToDouble(WindowLandmark::inverseDepthPerM)));
    }
    return gates;
  }

  /**
   * Removes the landmarks that the oldest node anchors, and returns their factors. A landmark that
   * the newest node still sees is anchored anew there, so that only one observation counts twice.
   */
  List<Factor> release(FrameNode oldest, FrameNode newest) {
    List<Factor> factors = new ArrayList<>();
    for (Map.Entry<Long, WindowLandmark> entry : byCornerId.entrySet()) {
      WindowLandmark landmark = entry.getValue();
      if (landmark.isAnchoredIn(oldest)) {
        landmark.factors().forEach(factors::add);
        entry.setValue(
            landmark.isLastSeenBy(newest) ? landmark.successor(MIN_INVERSE_DEPTH_PER_M) : landmark);
      }
    }
    byCornerId.values().removeIf(landmark -> landmark.isAnchoredIn(oldest));
    return factors;
  }

  /**
   * Whether the newest node sees enough triangulated landmarks. It does not at rest, or with too
   * little in view.
   */
  boolean haveParallax(FrameNode newest) {
    return byCornerId.values().stream()
            .filter(landmark -> landmark.isLastSeenBy(newest) && isTriangulated(landmark))
            .count()
        >= TRAINING_LANDMARKS;
  }

  Map<Long, Vec3> expectedRays(PoseVariable observer) {
    return rays(observer, landmark -> landmark.observations() > 1);
  }

  Map<Long, Vec3> triangulatedRays(PoseVariable observer) {
    return rays(observer, WindowLandmarks::isTriangulated);
  }

  private static boolean isTriangulated(WindowLandmark landmark) {
    return landmark.observations() >= TRAINING_OBSERVATIONS
        && landmark.parallaxRad() > TRAINING_PARALLAX_RAD;
  }

  private Map<Long, Vec3> rays(PoseVariable observer, Predicate<WindowLandmark> isWanted) {
    Map<Long, Vec3> rays = new HashMap<>();
    byCornerId.forEach(
        (id, landmark) -> {
          if (isWanted.test(landmark)) {
            rays.put(id, landmark.rayFrom(observer));
          }
        });
    rays.values().removeIf(ray -> !(ray.z() > MIN_FORWARD));
    return rays;
  }

  Stream<Factor> factors() {
    return byCornerId.values().stream().flatMap(WindowLandmark::factors);
  }

  List<Vec3> placedInWorld() {
    return placed().map(WindowLandmark::inWorld).toList();
  }

  private Stream<WindowLandmark> placed() {
    return byCornerId.values().stream()
        .filter(landmark -> landmark.parallaxRad() > PLACED_PARALLAX_RAD);
  }
}

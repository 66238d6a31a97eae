package nerfvio.estimator.smoother;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.Verdicts;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.tracking.TrackedCorner;

/** The corners in the smoother's window. */
final class Points {
  /** The 99% point of χ² with two degrees of freedom. */
  private static final double GATE = 9.2;

  private static final double LEAST_PER_M = 0.05;
  private static final double PLACED_RAD = 0.03;

  private final Camera camera;
  private final double sigmaPx;
  private final Map<Long, Point> byCornerId = new LinkedHashMap<>();
  private double typicalPerM = Triangulation.PRIOR_PER_M;

  Points(Camera camera, double sigmaPx) {
    this.camera = camera;
    this.sigmaPx = sigmaPx;
  }

  /** Only a keyframe starts new points, since an anchor must stay. */
  void see(Node node) {
    for (TrackedCorner corner : node.corners.list()) {
      Point point = byCornerId.get(corner.id());
      if (point != null) {
        point.see(node, corner.normalized());
      } else if (node.isKeyframe) {
        byCornerId.put(
            corner.id(), new Point(node, corner.normalized(), typicalPerM, camera, sigmaPx));
      }
    }
  }

  void forget(Node newest) {
    byCornerId.values().forEach(point -> point.forget(newest));
  }

  /** After a solve: takes back each of the newest sightings that does not fit. */
  Verdicts judge(Node newest) {
    Verdicts verdicts = new Verdicts();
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
    double[] placed = placed().mapToDouble(Point::inverseDepthPerM).sorted().toArray();
    typicalPerM =
        placed.length == 0 ? typicalPerM : Math.max(LEAST_PER_M, placed[placed.length / 2]);
    return verdicts;
  }

  /**
   * Gives up the points that the oldest node anchors, and returns their factors. One that the
   * newest still sees starts anew from there, so that only one sighting counts twice.
   */
  List<Factor> release(Node oldest, Node newest) {
    List<Factor> factors = new ArrayList<>();
    for (Map.Entry<Long, Point> entry : byCornerId.entrySet()) {
      Point point = entry.getValue();
      if (point.isAnchoredIn(oldest)) {
        point.factors().forEach(factors::add);
        entry.setValue(point.isLastSeenBy(newest) ? point.successor(LEAST_PER_M) : point);
      }
    }
    byCornerId.values().removeIf(point -> point.isAnchoredIn(oldest));
    return factors;
  }

  Stream<Factor> factors() {
    return byCornerId.values().stream().flatMap(Point::factors);
  }

  List<Vec3> placedInWorld() {
    return placed().map(Point::inWorld).toList();
  }

  private Stream<Point> placed() {
    return byCornerId.values().stream().filter(point -> point.parallaxRad() > PLACED_RAD);
  }
}

package nerfvio.estimator.control;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** The rigid transforms {@code siteFromMap} that fit control points best, in closed form. */
final class PointAlignment {
  /** Points that all lie nearer than this to one line do not fix the rotation about it. */
  private static final double MIN_WIDTH_M = 0.3;

  private PointAlignment() {}

  /** The best heading and shift. If no point has a height, heights stay. */
  static Se3 level(List<ControlPoint> points) {
    Mat3 correlation = correlation(points);
    double headingRad =
        Math.atan2(correlation.m10() - correlation.m01(), correlation.m00() + correlation.m11());
    So3 rotation = So3.exp(Vec3.Z.times(headingRad));
    Vec3 shiftM = shiftM(points, rotation);
    List<ControlPoint> high = withHeights(points);
    return new Se3(
        rotation,
        new Vec3(shiftM.x(), shiftM.y(), high.isEmpty() ? 0 : shiftM(high, rotation).z()));
  }

  /** The best rotation and shift; empty unless the points fix the tilt. */
  static Optional<Se3> tilted(List<ControlPoint> points) {
    List<ControlPoint> high = withHeights(points);
    return high.size() < 3 || widthM(high) < MIN_WIDTH_M
        ? Optional.empty()
        : Optional.of(kabsch(high));
  }

  static Se3 kabsch(List<ControlPoint> points) {
    So3 rotation = So3.nearest(correlation(points));
    return new Se3(rotation, shiftM(points, rotation));
  }

  static <T> Vec3 mean(List<T> items, Function<T, Vec3> value) {
    return items.stream().map(value).reduce(Vec3.ZERO, Vec3::plus).times(1.0 / items.size());
  }

  private static List<ControlPoint> withHeights(List<ControlPoint> points) {
    return points.stream().filter(ControlPoint::hasHeight).toList();
  }

  /** The largest distance of a point from the line through the centroid and the farthest point. */
  private static double widthM(List<ControlPoint> points) {
    Vec3 centroidM = mean(points, ControlPoint::mapM);
    List<Vec3> offsetsM = points.stream().map(point -> point.mapM().minus(centroidM)).toList();
    Vec3 along = offsetsM.stream().reduce((a, b) -> a.norm() < b.norm() ? b : a).orElseThrow();
    return offsetsM.stream().mapToDouble(offset -> offset.cross(along).norm()).max().orElseThrow()
        / Math.max(along.norm(), MIN_WIDTH_M);
  }

  private static Vec3 shiftM(List<ControlPoint> points, So3 rotation) {
    return mean(points, point -> point.siteM().minus(rotation.apply(point.mapM())));
  }

  private static Mat3 correlation(List<ControlPoint> points) {
    Vec3 siteM = mean(points, ControlPoint::siteM);
    Vec3 mapM = mean(points, ControlPoint::mapM);
    return points.stream()
        .map(point -> Mat3.outer(point.siteM().minus(siteM), point.mapM().minus(mapM)))
        .reduce(Mat3.ZERO, Mat3::plus);
  }
}

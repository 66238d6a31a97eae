package nerfvio.estimator.localization;

import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.tracking.CornerScore;

/**
 * A point of the map, found in a frame.
 *
 * @param information the inverse covariance of {@code pixel}, up to a factor that all matches share
 * @param weight of {@link MapRenderer#weightAt}. It scales the match's pull, and not its tolerance.
 */
record PointMatch(Vec3 pointInMap, Vec2 pixel, Mat2 information, double weight) {
  PointMatch(Vec3 pointInMap, Vec2 pixel, Mat2 information) {
    this(pointInMap, pixel, information, 1);
  }

  /** The mean distance between the points' projections at two poses; 0 if there are none. */
  static double meanShiftPx(List<PointMatch> matches, Se3 mapFromA, Se3 mapFromB, Camera camera) {
    Se3 aFromMap = mapFromA.inverse();
    Se3 bFromMap = mapFromB.inverse();
    return matches.stream()
        .map(PointMatch::pointInMap)
        .mapToDouble(
            point ->
                camera
                    .project(bFromMap.apply(point))
                    .minus(camera.project(aFromMap.apply(point)))
                    .norm())
        .average()
        .orElse(0);
  }

  double variancePx2() {
    Mat2 covariance = information.inverse();
    return (covariance.m00() + covariance.m11()) / 2;
  }

  /** The variance in the direction in which the patch is least sure of its place. */
  double largestVariancePx2() {
    return 1
        / CornerScore.smallerEigenvalue(information.m00(), information.m01(), information.m11());
  }

  PointMatch withMoreVariance(double px2) {
    return new PointMatch(
        pointInMap, pixel, information.inverse().plusDiagonal(px2).inverse(), weight);
  }
}

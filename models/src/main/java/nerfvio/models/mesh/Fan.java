package nerfvio.models.mesh;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.LaserScan;

/** The triangles round one point of a cloud. */
final class Fan {
  private static final int INVERSE_ITERATIONS = 4;

  private Fan() {}

  /**
   * The other two corners of each triangle whose circle, in the tangent plane, holds no neighbour.
   */
  static int[] about(int centre, int[] near, LaserScan cloud) {
    int[] others = Arrays.stream(near).filter(point -> point != centre).toArray();
    List<Vec3> offsets =
        Arrays.stream(others)
            .mapToObj(point -> cloud.position(point).minus(cloud.position(centre)))
            .toList();
    So3 planeFromCloud = So3.between(normal(offsets), Vec3.Z);
    double reachM = offsets.stream().mapToDouble(Vec3::norm).max().orElse(0);
    Vec2[] flat =
        offsets.stream()
            .map(planeFromCloud::apply)
            .map(p -> new Vec2(p.x(), p.y()))
            .toArray(Vec2[]::new);
    IntStream.Builder corners = IntStream.builder();
    for (int i = 0; i < flat.length; i++) {
      for (int j = i + 1; j < flat.length; j++) {
        Vec2 middle =
            new Mat2(flat[i].x(), flat[i].y(), flat[j].x(), flat[j].y())
                .solve(new Vec2(dot(flat[i], flat[i]), dot(flat[j], flat[j])))
                .times(0.5);
        // A wider circle would span a hole, or the air beyond an edge.
        if (dot(middle, middle) < reachM * reachM && isEmpty(middle, flat)) {
          corners.add(others[i]).add(others[j]);
        }
      }
    }
    return corners.build().toArray();
  }

  /** The circle passes through the origin. Points on it, as on a scanner's grid, do not count. */
  private static boolean isEmpty(Vec2 middle, Vec2[] points) {
    for (Vec2 point : points) {
      if (dot(point, point) < (2 - 1e-6) * dot(point, middle)) {
        return false;
      }
    }
    return true;
  }

  /** The direction of least scatter, by inverse iteration. */
  private static Vec3 normal(List<Vec3> offsets) {
    Mat3 scatter =
        offsets.stream().map(offset -> Mat3.outer(offset, offset)).reduce(Mat3.ZERO, Mat3::plus);
    Mat3 regular = scatter.plus(Mat3.diagonal(1e-6 * scatter.trace()));
    Vec3 normal = new Vec3(0.5, 0.63, 0.81);
    for (int i = 0; i < INVERSE_ITERATIONS; i++) {
      normal = regular.solve(normal).normalized();
    }
    return normal;
  }

  private static double dot(Vec2 a, Vec2 b) {
    return a.x() * b.x() + a.y() * b.y();
  }
}

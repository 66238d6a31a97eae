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

/** Finds the Delaunay triangles around one point of a cloud. */
final class TriangleFan {
  private static final int INVERSE_ITERATIONS = 4;

  private TriangleFan() {}

  /**
   * Returns the other two vertices of each triangle at {@code centre} whose circumcircle, in the
   * tangent plane, holds no neighbour.
   */
  static int[] about(int centre, int[] near, LaserScan cloud) {
    int[] others = Arrays.stream(near).filter(point -> point != centre).toArray();
    List<Vec3> offsets =
        Arrays.stream(others)
            .mapToObj(point -> cloud.position(point).minus(cloud.position(centre)))
            .toList();
    So3 planeFromCloud = So3.between(normal(offsets), Vec3.Z);
    double maxRadiusM = offsets.stream().mapToDouble(Vec3::norm).max().orElse(0);
    Vec2[] projected =
        offsets.stream()
            .map(planeFromCloud::apply)
            .map(p -> new Vec2(p.x(), p.y()))
            .toArray(Vec2[]::new);
    IntStream.Builder corners = IntStream.builder();
    for (int i = 0; i < projected.length; i++) {
      for (int j = i + 1; j < projected.length; j++) {
        // The circumcentre m of the origin, pᵢ and pⱼ solves 2 p · m = p · p for both points.
        Vec2 circumcentre =
            new Mat2(projected[i].x(), projected[i].y(), projected[j].x(), projected[j].y())
                .solve(new Vec2(dot(projected[i], projected[i]), dot(projected[j], projected[j])))
                .times(0.5);
        // A larger circle would span a hole, or the empty space beyond the surface's edge.
        if (dot(circumcentre, circumcentre) < maxRadiusM * maxRadiusM
            && isEmpty(circumcentre, projected)) {
          corners.add(others[i]).add(others[j]);
        }
      }
    }
    return corners.build().toArray();
  }

  /**
   * Whether no point lies inside the circle that has this centre and passes through the origin.
   * Points exactly on the circle, as a scanner's regular grid produces, count as outside.
   */
  private static boolean isEmpty(Vec2 circumcentre, Vec2[] points) {
    for (Vec2 point : points) {
      if (dot(point, point) < (2 - 1e-6) * dot(point, circumcentre)) {
        return false;
      }
    }
    return true;
  }

  /** Returns the scatter matrix's eigenvector of least eigenvalue, by inverse iteration. */
  private static Vec3 normal(List<Vec3> offsets) {
    Mat3 scatter =
        offsets.stream().map(offset -> Mat3.outer(offset, offset)).reduce(Mat3.ZERO, Mat3::plus);
    Mat3 regularised = scatter.plus(Mat3.diagonal(1e-6 * scatter.trace()));
    Vec3 normal = new Vec3(0.5, 0.63, 0.81);
    for (int i = 0; i < INVERSE_ITERATIONS; i++) {
      normal = regularised.solve(normal).normalized();
    }
    return normal;
  }

  private static double dot(Vec2 a, Vec2 b) {
    return a.x() * b.x() + a.y() * b.y();
  }
}

package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.simple.SimpleMatrix;

/**
 * The normal equations of point-to-plane residuals, solved only in the directions that the planes
 * constrain. Bumps tilt the normals of a corridor's walls, and thousands of them would seem to
 * constrain a motion along it. So along each eigenvector, only the points that it moves well out of
 * their planes count (as in X-ICP, Tuna et al., 2024).
 */
final class PlaneConstraints {
  /** The least sine of the angle between a point's motion and its plane. */
  private static final double MIN_SINE = 0.3;

  /** Fewer points may all lie on bumps. */
  private static final int MIN_POINTS = 25;

  /** The step, and its information, which is zero in a free direction. */
  record Solution(Vec3 deltaP, Vec3 deltaTheta, SimpleMatrix information) {}

  private record Constraint(Vec3 normal, Vec3 leverM, double residualM, double weight) {}

  private final List<Constraint> constraints = new ArrayList<>();
  private final double[][] hessian = new double[6][6];

  /** Adds a point, which lies at {@code leverM} from the centre of the rotation. */
  void add(Vec3 normal, Vec3 leverM, double residualM, double weight) {
    if (weight > 0) {
      constraints.add(new Constraint(normal, leverM, residualM, weight));
      Vec3 moment = leverM.cross(normal);
      double[] row = {normal.x(), normal.y(), normal.z(), moment.x(), moment.y(), moment.z()};
      for (int i = 0; i < 6; i++) {
        for (int j = 0; j < 6; j++) {
          hessian[i][j] += weight * row[i] * row[j];
        }
      }
    }
  }

  /** Rotations are scaled by the mean lever, so that the eigenvectors mix numbers of one unit. */
  Solution solve() {
    double leverM = constraints.stream().mapToDouble(c -> c.leverM.norm()).average().orElse(1);
    SimpleMatrix scale = SimpleMatrix.diag(1, 1, 1, 1 / leverM, 1 / leverM, 1 / leverM);
    SimpleMatrix unscale = SimpleMatrix.diag(1, 1, 1, leverM, leverM, leverM);
    SimpleMatrix axes = scale.mult(new SimpleMatrix(hessian)).mult(scale).svd().getU();
    SimpleMatrix step = new SimpleMatrix(6, 1);
    SimpleMatrix information = new SimpleMatrix(6, 6);
    for (int i = 0; i < 6; i++) {
      SimpleMatrix axis = scale.mult(axes.getColumn(i));
      Along along = along(Vec3.of(axis.getDDRM().data, 0), Vec3.of(axis.getDDRM().data, 3));
      if (along.points >= MIN_POINTS) {
        SimpleMatrix dual = unscale.mult(axes.getColumn(i));
        step = step.plus(-along.gradient / along.curvature, axis);
        information = information.plus(along.curvature, dual.mult(dual.transpose()));
      }
    }
    double[] error = step.getDDRM().data;
    return new Solution(Vec3.of(error, 0), Vec3.of(error, 3), information);
  }

  private record Along(int points, double gradient, double curvature) {}

  private Along along(Vec3 translation, Vec3 rotation) {
    int points = 0;
    double gradient = 0;
    double curvature = 0;
    for (Constraint constraint : constraints) {
      Vec3 motion = translation.plus(rotation.cross(constraint.leverM));
      double outward = constraint.normal.dot(motion);
      if (outward * outward > MIN_SINE * MIN_SINE * motion.dot(motion)) {
        points++;
        gradient += constraint.weight * outward * constraint.residualM;
        curvature += constraint.weight * outward * outward;
      }
    }
    return new Along(points, gradient, curvature);
  }
}

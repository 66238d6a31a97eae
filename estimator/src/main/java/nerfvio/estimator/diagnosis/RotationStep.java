package nerfvio.estimator.diagnosis;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/** One Gauss-Newton step towards the rotation that takes some vectors to others. */
final class RotationStep {
  private RotationStep() {}

  /**
   * Returns the φ that minimises Σ |a + φ × a − b|² over the pairs (a, b) of {@code from} and
   * {@code to}. A small damping λ keeps unobservable components at zero:
   *
   * <pre>
   * (Σ (|a|² I − a aᵀ) + λ I) φ = Σ a × b
   * </pre>
   */
  static Vec3 fit(List<Vec3> from, List<Vec3> to) {
    Mat3 information = Mat3.ZERO;
    Vec3 gradient = Vec3.ZERO;
    for (int i = 0; i < from.size(); i++) {
      Vec3 vector = from.get(i);
      information =
          information.plus(Mat3.diagonal(vector.dot(vector)).minus(Mat3.outer(vector, vector)));
      gradient = gradient.plus(vector.cross(to.get(i)));
    }
    return information.plus(Mat3.diagonal(1e-9 + 1e-3 * information.trace())).solve(gradient);
  }
}

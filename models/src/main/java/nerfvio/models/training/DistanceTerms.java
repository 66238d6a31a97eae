package nerfvio.models.training;

import nerfvio.kernels.field.RayPacket;

/**
 * The points at which the loss depends on the signed distance, each with the loss's gradient and
 * Gauss-Newton curvature with respect to that distance.
 */
final class DistanceTerms {
  private static final int CAPACITY = 2 * RayPacket.SAMPLES;

  final float[] points = new float[3 * CAPACITY];
  final float[] gradients = new float[CAPACITY];
  final float[] curvatures = new float[CAPACITY];
  int count;

  void clear() {
    count = 0;
  }

  void add(RayPacket packet, int ray, float t) {
    for (int axis = 0; axis < 3; axis++) {
      points[3 * count + axis] =
          Math.fma(t, packet.direction[3 * ray + axis], packet.origin[3 * ray + axis]);
    }
    gradients[count] = 0;
    curvatures[count] = 0;
    count++;
  }

  /**
   * Adds the term weight · error² / 2 at the last point. With J = ∂error / ∂distance, the gradient
   * gains weight · error · J, and the curvature gains weight · J².
   */
  void addResidual(float error, float jacobian, float weight) {
    gradients[count - 1] += weight * error * jacobian;
    curvatures[count - 1] += weight * jacobian * jacobian;
  }
}

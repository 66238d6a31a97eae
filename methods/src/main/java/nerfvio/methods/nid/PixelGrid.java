package nerfvio.methods.nid;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec2;

/**
 * The rays of a render's pixels, and the projection's Jacobian at each. A point stays near its own
 * pixel during an alignment, so that Jacobian replaces the lens model.
 */
final class PixelGrid {
  final int width;
  final int height;

  /** How many of the camera's pixels make one of these, along each side. */
  final int factor;

  final double pixelRad;
  final Vec2[] rays;

  /** ∂(the camera's pixel) / ∂ray. */
  final Mat2[] lens;

  PixelGrid(Camera fullCamera, int factor) {
    Camera camera = fullCamera.downsampled(factor);
    width = camera.width();
    height = camera.height();
    this.factor = factor;
    pixelRad = 1 / camera.fx();
    rays = new Vec2[width * height];
    lens = new Mat2[rays.length];
    for (int i = 0; i < rays.length; i++) {
      int row = i / width;
      rays[i] = camera.unproject(new Vec2(i % width, row));
      Mat3 slope = fullCamera.projectJacobian(rays[i].atDepth(1));
      lens[i] = new Mat2(slope.m00(), slope.m01(), slope.m10(), slope.m11());
    }
  }

  int factor() {
    return factor;
  }
}

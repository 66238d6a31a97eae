package nerfvio.drivers.dataset;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;

/** Reprojects a depth camera's images into another camera. Thread-safe. */
public record DepthRegistration(Camera depthCamera, Camera camera, Se3 cameraFromDepth) {
  /** Limits the footprint, and so the work, of a point very close to the target camera. */
  private static final double MAX_RADIUS_PX = 8;

  /**
   * Reprojects one image. A {@code stride} above 1 skips pixels, and shrinks the result by that
   * factor.
   */
  public DepthImage register(DepthImage depth, int stride) {
    Camera target = stride == 1 ? camera : camera.downsampled(stride);
    float[] registered = new float[target.width() * target.height()];
    double footprintPx = 0.55 * camera.fx() / depthCamera.fx();
    for (int y = 0; y < depth.height(); y += stride) {
      for (int x = 0; x < depth.width(); x += stride) {
        float depthM = depth.get(x, y);
        if (depthM > 0) {
          Vec3 point = cameraFromDepth.apply(depthCamera.unproject(new Vec2(x, y)).atDepth(depthM));
          splat(
              target, point, Math.min(footprintPx * depthM / point.z(), MAX_RADIUS_PX), registered);
        }
      }
    }
    return new DepthImage(target.width(), target.height(), registered);
  }

  /** Writes the point's depth over its footprint, except where a nearer depth is already there. */
  private static void splat(Camera camera, Vec3 point, double radiusPx, float[] registered) {
    Vec2 normalized = point.onImagePlane();
    Vec2 pixel = camera.pixelOf(normalized);
    // Polynomial distortion can map points far outside the field of view back into the image.
    if (!(point.z() > 0
        && camera.contains(pixel, -MAX_RADIUS_PX)
        && camera.distortion().jacobian(normalized).m00() > 0)) {
      return;
    }

    int right = (int) Math.min(Math.floor(pixel.x() + radiusPx), camera.width() - 1);
    int bottom = (int) Math.min(Math.floor(pixel.y() + radiusPx), camera.height() - 1);
    for (int y = (int) Math.max(Math.ceil(pixel.y() - radiusPx), 0); y <= bottom; y++) {
      for (int x = (int) Math.max(Math.ceil(pixel.x() - radiusPx), 0); x <= right; x++) {
        int at = y * camera.width() + x;
        if (registered[at] == 0 || point.z() < registered[at]) {
          registered[at] = (float) point.z();
        }
      }
    }
  }
}

package nerfvio.models.survey;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/** Cameras with no distortion, into which a real camera's pixels are resampled. */
final class Pinholes {
  /**
   * The largest normalised coordinate, 56° off the axis. Beyond it a pinhole image spends most of
   * its pixels on a small solid angle.
   */
  private static final double MAX_TANGENT = 1.5;

  private static final int STEPS = 16;

  private Pinholes() {}

  /** Returns the pinhole camera of this focal length that covers the camera's field of view. */
  static Camera covering(Camera camera, So3 pinholeFromCamera, double focalPx) {
    double left = 0;
    double right = 0;
    double top = 0;
    double bottom = 0;
    for (int row = 0; row <= STEPS; row++) {
      for (int column = 0; column <= STEPS; column++) {
        Vec2 pixel = new Vec2(column * (camera.width() - 1.0), row * (camera.height() - 1.0));
        Vec3 ray = pinholeFromCamera.apply(camera.unproject(pixel.times(1.0 / STEPS)).atDepth(1));
        if (ray.z() > 0) {
          Vec2 point = ray.onImagePlane();
          left = Math.max(-MAX_TANGENT, Math.min(left, point.x()));
          right = Math.min(MAX_TANGENT, Math.max(right, point.x()));
          top = Math.max(-MAX_TANGENT, Math.min(top, point.y()));
          bottom = Math.min(MAX_TANGENT, Math.max(bottom, point.y()));
        }
      }
    }
    int width = (int) ((right - left) * focalPx) + 2;
    int height = (int) ((bottom - top) * focalPx) + 2;
    return new Camera(
        width, height, focalPx, focalPx, -left * focalPx, -top * focalPx, Distortion.NONE);
  }
}

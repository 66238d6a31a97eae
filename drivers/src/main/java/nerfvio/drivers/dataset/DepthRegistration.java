package nerfvio.drivers.dataset;

import static nerfvio.estimator.BadInputException.require;

import java.util.function.IntUnaryOperator;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** Moves a depth camera's images into another camera, pixel for pixel. Thread-safe. */
public record DepthRegistration(Camera depthCamera, Camera camera, Se3 cameraFromDepth) {
  /** Bounds the work for a point that lies almost in the other camera's lens. */
  private static final double MAX_RADIUS_PX = 8;

  /** The stored image, whose depth is registered as it is read. */
  public StoredImage around(StoredImage stored) {
    return new StoredImage() {
      @Override
      public String name() {
        return stored.name();
      }

      @Override
      public String place() {
        return stored.place();
      }

      @Override
      public GreyImage grey(IntUnaryOperator bitsFor) {
        return stored.grey(bitsFor);
      }

      @Override
      public DepthImage depth() {
        DepthImage depth = stored.depth();
        require(
            depth.width() == depthCamera.width() && depth.height() == depthCamera.height(),
            place() + ": its size is not that of its camera_info");
        return register(depth, 1);
      }
    };
  }

  /** With a {@code stride} above 1, it skips pixels, and the result is smaller by that factor. */
  public DepthImage register(DepthImage depth, int stride) {
    Camera target = stride == 1 ? camera : camera.downsampled(stride);
    float[] registered = new float[target.width() * target.height()];
    double footprintPx = 0.55 * camera.fx() / depthCamera.fx();
    for (int y = 0; y < depth.height(); y += stride) {
      for (int x = 0; x < depth.width(); x += stride) {
        float depthM = depth.get(x, y);
        if (depthM > 0) {
          Vec3 point = cameraFromDepth.apply(depthCamera.unproject(new Vec2(x, y)).atDepth(depthM));
          paint(
              target, point, Math.min(footprintPx * depthM / point.z(), MAX_RADIUS_PX), registered);
        }
      }
    }
    return new DepthImage(target.width(), target.height(), registered);
  }

  /** Covers the depth pixel's footprint, where nothing nearer does. */
  private static void paint(Camera camera, Vec3 point, double radiusPx, float[] registered) {
    Vec2 normalized = point.onImagePlane();
    Vec2 pixel = camera.pixelOf(normalized);
    // Far outside the image a polynomial lens folds points back into it.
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

package nerfvio.estimator.localization;

import java.util.Arrays;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Warps a frame to what the stated camera would have seen with a global shutter. Every matcher,
 * even a remote one, thereby benefits from the learned lens and readout time.
 */
final class Rectifier {
  /** The warp is smooth, so it is computed on a grid this coarse. */
  private static final int CELL_PX = 16;

  /** A smaller shift is not corrected, since the blur of resampling would do more harm. */
  private static final double MIN_SHIFT_PX = 1;

  private final Calibration stated;

  /**
   * The frame for the matcher, and the calibration that a match of it implicitly assumes. Its depth
   * is not warped, since it only tells which cells have changed.
   */
  record Rectified(CameraFrame frame, Calibration assumed) {}

  Rectifier(Calibration stated) {
    this.stated = stated;
  }

  /**
   * @param angularVelocityRadPerS the IMU's; the shift of the camera during the readout is ignored
   */
  Rectified rectify(CameraFrame frame, Calibration learned, Vec3 angularVelocityRadPerS) {
    Camera camera = stated.camera();
    Vec3 rotation =
        learned
            .imuFromCamera()
            .rotation()
            .inverse()
            .apply(angularVelocityRadPerS)
            .times(learned.readoutS());
    int columns = (camera.width() - 1) / CELL_PX + 2;
    Vec2[] shifts = new Vec2[columns * ((camera.height() - 1) / CELL_PX + 2)];
    Arrays.setAll(
        shifts,
        i ->
            shift(
                new Vec2(i % columns * CELL_PX, Math.floorDiv(i, columns) * CELL_PX),
                learned,
                rotation));
    if (Arrays.stream(shifts).allMatch(shift -> shift.norm() < MIN_SHIFT_PX)) {
      return new Rectified(
          frame, new Calibration(camera, learned.imuFromCamera(), 0, learned.imuNoise()));
    }
    return new Rectified(
        new CameraFrame(frame.stampNs(), warp(frame.image(), shifts, columns), frame.depth()),
        learned);
  }

  /** The offset from a pixel of the stated camera to the captured pixel that shows the same ray. */
  private Vec2 shift(Vec2 pixel, Calibration learned, Vec3 rotationPerReadout) {
    Vec3 ray = stated.camera().unproject(pixel).atDepth(1);
    Vec2 seen = pixel;
    // The row and its exposure time depend on each other, so they are found by iteration.
    for (int round = 0; round < 2; round++) {
      Vec3 rotation = rotationPerReadout.times(learned.readoutShare(seen.y()));
      seen = learned.camera().project(ray.minus(rotation.cross(ray)));
    }
    Vec2 shift = seen.minus(pixel);
    return Double.isFinite(shift.norm()) ? shift : new Vec2(0, 0);
  }

  private static GreyImage warp(GreyImage image, Vec2[] shifts, int columns) {
    int width = image.width();
    byte[] from = image.pixels();
    byte[] to = new byte[from.length];
    float lastX = width - 1.001f;
    float lastY = image.height() - 1.001f;
    for (int y = 0; y < image.height(); y++) {
      double down = (double) (y % CELL_PX) / CELL_PX;
      for (int first = 0, node = y / CELL_PX * columns; first < width; first += CELL_PX, node++) {
        Vec2 left = blend(shifts[node], shifts[node + columns], down);
        Vec2 slope = blend(shifts[node + 1], shifts[node + 1 + columns], down).minus(left);
        float u = (float) (first + left.x());
        float v = (float) (y + left.y());
        float du = (float) (1 + slope.x() / CELL_PX);
        float dv = (float) (slope.y() / CELL_PX);
        for (int x = first; x < Math.min(first + CELL_PX, width); x++, u += du, v += dv) {
          to[y * width + x] = sample(from, width, clamp(u, lastX), clamp(v, lastY));
        }
      }
    }
    return new GreyImage(width, image.height(), to);
  }

  private static byte sample(byte[] pixels, int width, float x, float y) {
    int column = (int) x;
    int row = (int) y;
    int i = row * width + column;
    float right = x - column;
    float top = (pixels[i] & 0xff) * (1 - right) + (pixels[i + 1] & 0xff) * right;
    float bottom =
        (pixels[i + width] & 0xff) * (1 - right) + (pixels[i + width + 1] & 0xff) * right;
    return (byte) (top + (bottom - top) * (y - row) + 0.5f);
  }

  private static float clamp(float value, float last) {
    return value < 0 ? 0 : value > last ? last : value;
  }

  private static Vec2 blend(Vec2 a, Vec2 b, double fraction) {
    return a.plus(b.minus(a).times(fraction));
  }
}

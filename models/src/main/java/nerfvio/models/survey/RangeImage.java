package nerfvio.models.survey;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;

/**
 * A depth map, stored row by row as inverse z-depths and their standard deviations, in 1/m; 0 where
 * unknown. Inverse depth is linear across a plane, and a triangulating sensor's noise is constant
 * in inverse depth.
 */
public record RangeImage(Camera camera, float[] inverseDepths, float[] sigmas) {
  /**
   * A depth camera's σ in inverse depth, so σ = 0.003 z² in depth. That lies between a RealSense
   * D455's typical and specified noise.
   */
  private static final float SENSOR_SIGMA = 0.003f;

  /** Neighbours whose depths differ by more than this fraction lie across an edge. */
  private static final float EDGE_THRESHOLD = 0.08f;

  static RangeImage unknown(Camera camera) {
    int pixels = camera.width() * camera.height();
    return new RangeImage(camera, new float[pixels], new float[pixels]);
  }

  /** Converts a depth image that is registered to this camera. */
  static RangeImage of(DepthImage depth, Camera camera) {
    double scaleX = depth.width() / (double) camera.width();
    double scaleY = depth.height() / (double) camera.height();
    RangeImage range =
        unknown(
            new Camera(
                depth.width(),
                depth.height(),
                camera.fx() * scaleX,
                camera.fy() * scaleY,
                (camera.cx() + 0.5) * scaleX - 0.5,
                (camera.cy() + 0.5) * scaleY - 0.5,
                camera.distortion()));
    for (int i = 0; i < range.inverseDepths.length; i++) {
      range.inverseDepths[i] = depth.depthM()[i] > 0 ? 1 / depth.depthM()[i] : 0;
    }
    Arrays.fill(range.sigmas, SENSOR_SIGMA);
    return range;
  }

  /** Resamples the depths into a pinhole camera with the same optical centre. */
  RangeImage resampled(Camera pinhole, So3 thisFromPinhole) {
    RangeImage seen = unknown(pinhole);
    var rotation = thisFromPinhole.matrix();
    for (int v = 0; v < pinhole.height(); v++) {
      for (int u = 0; u < pinhole.width(); u++) {
        Vec3 ray =
            rotation.times(
                new Vec3((u - pinhole.cx()) / pinhole.fx(), (v - pinhole.cy()) / pinhole.fy(), 1));
        Vec2 pixel = camera.project(ray);
        float inverseDepth = ray.z() > 0 ? inverseDepthAt((float) pixel.x(), (float) pixel.y()) : 0;
        if (inverseDepth > 0) {
          seen.inverseDepths[v * pinhole.width() + u] = inverseDepth * (float) ray.z();
          seen.sigmas[v * pinhole.width() + u] = sigmaAt((float) pixel.x(), (float) pixel.y());
        }
      }
    }
    return seen;
  }

  /** Interpolates bilinearly. Returns 0 outside the image, beside a hole and across an edge. */
  public float inverseDepthAt(float u, float v) {
    int width = camera.width();
    if (!(u >= 0 && v >= 0 && u < width - 1 && v < camera.height() - 1)) {
      return 0;
    }
    int row = (int) v;
    int at = row * width + (int) u;
    float a = inverseDepths[at];
    float b = inverseDepths[at + 1];
    float c = inverseDepths[at + width];
    float d = inverseDepths[at + width + 1];
    if (Math.abs(a - d) + Math.abs(b - c) + Math.abs(a - b) >= 2 * EDGE_THRESHOLD * a) {
      return 0;
    }
    float right = u - (int) u;
    float top = a + right * (b - a);
    return top + (v - (int) v) * (c + right * (d - c) - top);
  }

  /** The inverse depth's σ at a pixel where {@link #inverseDepthAt} is known. */
  public float sigmaAt(float u, float v) {
    return sigmas[Math.round(v) * camera.width() + Math.round(u)];
  }

  /** The point in the camera's frame at a pixel's index. The camera must be a pinhole. */
  public Vec3 pointAt(int at) {
    int row = at / camera.width();
    return new Vec3(
            (at % camera.width() - camera.cx()) / camera.fx(), (row - camera.cy()) / camera.fy(), 1)
        .times(1 / inverseDepths[at]);
  }

  /** These depths, less those beyond a limit. */
  public RangeImage upTo(double maxDepthM) {
    RangeImage near = copy();
    for (int i = 0; i < inverseDepths.length; i++) {
      near.inverseDepths[i] = inverseDepths[i] * maxDepthM < 1 ? 0 : inverseDepths[i];
    }
    return near;
  }

  public RangeImage copy() {
    return new RangeImage(camera, inverseDepths.clone(), sigmas.clone());
  }

  /** About a hundredth of the known depths. */
  public DoubleStream someDepthsM() {
    return somePixels().mapToDouble(i -> 1 / inverseDepths[i]);
  }

  /** The indices of about a hundredth of the pixels with a known depth. */
  public IntStream somePixels() {
    return IntStream.iterate(0, i -> i < inverseDepths.length, i -> i + 101)
        .filter(i -> inverseDepths[i] > 0);
  }
}

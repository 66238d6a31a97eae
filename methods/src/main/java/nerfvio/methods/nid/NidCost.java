package nerfvio.methods.nid;

import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The distance between a rendered keyframe and a frame, as a function of the motion x = (t, φ) that
 * takes the keyframe's points into the frame's camera: p' = exp(φ) p + t.
 */
final class NidCost {
  /**
   * How many values a point has: its position, and the affine map from its ray to the frame's
   * pixel.
   */
  private static final int STRIDE = 9;

  private final SmoothFrame frame;
  private final JointHistogram histogram;
  private final double pixelRad;
  private final int[] pixels;
  private final float[] greys;
  private final double[] points;

  /** For each point at the last motion: the frame's grey value and its image gradient. */
  private final double[] seen;

  private Se3 motion = Se3.IDENTITY;

  /** Takes one point's term of a gradient by (t, φ), at the last motion. */
  @FunctionalInterface
  interface GradientConsumer {
    void accept(int point, double[] slopes);
  }

  /**
   * Uses those of the render's pixels that have a depth, and are wanted.
   *
   * @param image the render, of the grid's size or a whole multiple of it
   */
  NidCost(
      PixelGrid grid, GreyImage image, DepthImage depth, IntPredicate isWanted, SmoothFrame frame) {
    this.frame = frame;
    pixelRad = grid.pixelRad;
    int step = image.width() / grid.width;
    GreyImage small = image.downsampled(step);
    pixels =
        IntStream.range(0, grid.rays.length)
            .filter(
                i ->
                    isWanted.test(i)
                        && depthM(depth, i % grid.width, i / grid.width, step) > 0
                        && Double.isFinite(grid.rays[i].x()))
            .toArray();
    // About 30 points for each bin that is in use.
    histogram =
        new JointHistogram((int) Math.min(32, Math.max(6, Math.sqrt(pixels.length / 20.0))));
    greys = new float[pixels.length];
    points = new double[STRIDE * pixels.length];
    seen = new double[3 * pixels.length];
    double scale = (double) grid.factor / frame.factor();
    for (int i = 0; i < pixels.length; i++) {
      int x = pixels[i] % grid.width;
      int y = pixels[i] / grid.width;
      greys[i] = small.get(x, y);
      Vec2 ray = grid.rays[pixels[i]];
      Mat2 lens = grid.lens[pixels[i]].times(1.0 / frame.factor());
      Vec2 offset = new Vec2(x, y).inImageScaledBy(scale).minus(lens.times(ray));
      double z = depthM(depth, x, y, step);
      double[] point = {
        ray.x() * z,
        ray.y() * z,
        z,
        offset.x(),
        offset.y(),
        lens.m00(),
        lens.m01(),
        lens.m10(),
        lens.m11()
      };
      System.arraycopy(point, 0, points, STRIDE * i, STRIDE);
    }
    SmoothFrame.stretch(greys);
  }

  /** The mean depth of a block of pixels; 0 if the block has a hole. */
  private static double depthM(DepthImage depth, int x, int y, int step) {
    double sum = 0;
    for (int i = 0; i < step * step; i++) {
      float depthM = depth.get(x * step + i % step, y * step + i / step);
      if (!(depthM > 0)) {
        return 0;
      }
      sum += depthM;
    }
    return sum / (step * step);
  }

  int size() {
    return pixels.length;
  }

  double pixelRad() {
    return pixelRad;
  }

  /** A point's index in the grid. */
  int pixelOf(int point) {
    return pixels[point];
  }

  /** What the frame shows at a point, at the last motion. */
  double seenAt(int point) {
    return seen[3 * point];
  }

  /** The distance, from 0 to 1. */
  double at(Se3 frameFromKeyframe) {
    motion = frameFromKeyframe;
    Mat3 r = motion.rotation().matrix();
    Vec3 t = motion.translation();
    histogram.clear();
    for (int i = 0, at = 0; i < pixels.length; i++, at += STRIDE) {
      Vec3 p = r.times(Vec3.of(points, at)).plus(t);
      double inverseZ = 1 / p.z();
      double x = p.x() * inverseZ;
      double y = p.y() * inverseZ;
      frame.sample(
          points[at + 3] + points[at + 5] * x + points[at + 6] * y,
          points[at + 4] + points[at + 7] * x + points[at + 8] * y,
          seen,
          3 * i);
      histogram.add(greys[i], seen[3 * i]);
    }
    return histogram.distance();
  }

  /** The gradient at the last motion, by the error of {@link Se3#perturbed}. */
  double[] gradient() {
    double[] sum = new double[6];
    forEachGradient(
        true,
        (point, slopes) -> {
          for (int axis = 0; axis < 6; axis++) {
            sum[axis] += slopes[axis];
          }
        });
    return sum;
  }

  /**
   * Passes on each point's gradient: of the distance, or else of the grey value that the point
   * sees.
   */
  void forEachGradient(boolean ofDistance, GradientConsumer consumer) {
    Mat3 r = motion.rotation().matrix();
    Vec3 t = motion.translation();
    double[] slopes = new double[6];
    for (int i = 0, at = 0; i < pixels.length; i++, at += STRIDE) {
      Vec3 rotated = r.times(Vec3.of(points, at));
      double inverseZ = 1 / (rotated.z() + t.z());
      double weight = inverseZ * (ofDistance ? histogram.slope(greys[i], seen[3 * i]) : 1);
      slopes[0] = weight * (seen[3 * i + 1] * points[at + 5] + seen[3 * i + 2] * points[at + 7]);
      slopes[1] = weight * (seen[3 * i + 1] * points[at + 6] + seen[3 * i + 2] * points[at + 8]);
      slopes[2] =
          -inverseZ * (slopes[0] * (rotated.x() + t.x()) + slopes[1] * (rotated.y() + t.y()));
      slopes[3] = rotated.y() * slopes[2] - rotated.z() * slopes[1];
      slopes[4] = rotated.z() * slopes[0] - rotated.x() * slopes[2];
      slopes[5] = rotated.x() * slopes[1] - rotated.y() * slopes[0];
      consumer.accept(i, slopes);
    }
  }
}

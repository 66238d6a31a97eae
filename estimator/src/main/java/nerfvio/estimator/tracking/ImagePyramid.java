package nerfvio.estimator.tracking;

import java.util.Arrays;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * An image at full, half, quarter… size, in buffers that are reused. Level 0 is the image itself,
 * and level k has the geometry of {@code Camera.downsampled(1 << k)}.
 */
public final class ImagePyramid {
  /** Each level repeats its edge this far, so that a window may hang over it. */
  static final int PADDING_PX = 18;

  private final Level[] levels;
  private final float[] blurredRow;

  /** One level's grey values, from 0 to 255. */
  record Level(int width, int height, int stride, float[] grey) {
    int index(int x, int y) {
      return (y + PADDING_PX) * stride + x + PADDING_PX;
    }

    /** Whether the point lies at least {@code marginPx} inside. False for NaN. */
    boolean contains(double x, double y, double marginPx) {
      return x >= marginPx
          && y >= marginPx
          && x <= width - 1 - marginPx
          && y <= height - 1 - marginPx;
    }

    /**
     * Reads the square whose point u lies at centre + shape · u, unless it comes nearer to an edge
     * than {@code marginPx}.
     */
    boolean sample(Vec2 centre, Mat2 shape, int side, double marginPx, float[] out) {
      double radiusPx = (side - 1) / 2.0;
      double reachX = radiusPx * (Math.abs(shape.m00()) + Math.abs(shape.m01()));
      double reachY = radiusPx * (Math.abs(shape.m10()) + Math.abs(shape.m11()));
      if (!contains(centre.x() - reachX, centre.y() - reachY, marginPx)
          || !contains(centre.x() + reachX, centre.y() + reachY, marginPx)) {
        return false;
      }
      for (int row = 0; row < side; row++) {
        double x = centre.x() - radiusPx * shape.m00() + (row - radiusPx) * shape.m01();
        double y = centre.y() - radiusPx * shape.m10() + (row - radiusPx) * shape.m11();
        sampleRow(
            fixed(x), fixed(y), fixed(shape.m00()), fixed(shape.m10()), out, row * side, side);
      }
      return true;
    }

    /** Converts to fixed point with 16 fractional bits, which spares two conversions a pixel. */
    private static int fixed(double value) {
      return (int) Math.round(value * 65536);
    }

    private void sampleRow(int x, int y, int stepX, int stepY, float[] out, int start, int count) {
      int origin = index(0, 0);
      for (int n = start; n < start + count; n++, x += stepX, y += stepY) {
        int i = origin + (y >> 16) * stride + (x >> 16);
        float right = (x & 0xffff) * (1f / 65536);
        float down = (y & 0xffff) * (1f / 65536);
        float above = grey[i] + right * (grey[i + 1] - grey[i]);
        float below = grey[i + stride] + right * (grey[i + stride + 1] - grey[i + stride]);
        out[n] = above + down * (below - above);
      }
    }
  }

  public ImagePyramid(int width, int height, int levels) {
    if (levels < 1 || levels > 16 || Math.min(width, height) >> (levels - 1) < 1) {
      throw new IllegalArgumentException(levels + " levels for " + width + "×" + height);
    }
    this.levels = new Level[levels];
    for (int k = 0; k < levels; k++) {
      int stride = (width >> k) + 2 * PADDING_PX;
      // One spare row takes the vector loads that run past the last window.
      float[] grey = new float[stride * ((height >> k) + 2 * PADDING_PX + 1)];
      this.levels[k] = new Level(width >> k, height >> k, stride, grey);
    }
    this.blurredRow = new float[this.levels[0].stride];
  }

  public static ImagePyramid of(GreyImage image, int levels) {
    ImagePyramid pyramid = new ImagePyramid(image.width(), image.height(), levels);
    pyramid.set(image);
    return pyramid;
  }

  /** Replaces the contents with {@code image}, which must have the pyramid's size. */
  public void set(GreyImage image) {
    Level base = levels[0];
    if (image.width() != base.width || image.height() != base.height) {
      throw new IllegalArgumentException("the image and the pyramid differ in size");
    }
    for (int y = 0; y < base.height; y++) {
      widen(image.pixels(), y * base.width, base.grey, base.index(0, y), base.width);
    }
    pad(base);
    for (int k = 1; k < levels.length; k++) {
      for (int y = 0; y < levels[k].height; y++) {
        halveRow(levels[k - 1], levels[k], y);
      }
      pad(levels[k]);
    }
  }

  /**
   * Reads into {@code out} the square whose point u lies at centre + 2^level · shape · u of the
   * whole image. Returns false if the square comes nearer to the level's edge than {@code
   * marginPx}. A negative margin lets the square reach up to 17 px into the repeated edge.
   */
  public boolean sample(
      int level, Vec2 centre, Mat2 shape, int side, double marginPx, float[] out) {
    return levels[level].sample(
        centre.inImageScaledBy(1.0 / (1 << level)), shape, side, marginPx, out);
  }

  Level level(int index) {
    return levels[index];
  }

  public int topLevel() {
    return levels.length - 1;
  }

  private static void widen(byte[] from, int fromIndex, float[] to, int toIndex, int count) {
    for (int x = 0; x < count; x++) {
      to[toIndex + x] = from[fromIndex + x] & 0xff;
    }
  }

  /** The kernel [1 3 3 1] / 8 is centred like a 2×2 mean, and aliases far less. */
  private void halveRow(Level fine, Level coarse, int y) {
    float[] row = blurredRow;
    Simd.blurRows(fine.grey, fine.index(-1, 2 * y - 1), fine.stride, row, fine.width + 2);
    float[] out = coarse.grey;
    int start = coarse.index(0, y);
    float left = row[0] + 3 * row[1];
    for (int x = 0; x < coarse.width; x++) {
      float a = row[2 * x + 2];
      float b = row[2 * x + 3];
      out[start + x] = (left + (3 * a + b)) * (1f / 64);
      left = a + 3 * b;
    }
  }

  private static void pad(Level level) {
    float[] grey = level.grey;
    for (int y = 0; y < level.height; y++) {
      int first = level.index(0, y);
      int end = first + level.width;
      Arrays.fill(grey, first - PADDING_PX, first, grey[first]);
      Arrays.fill(grey, end, end + PADDING_PX, grey[end - 1]);
    }
    int top = level.index(-PADDING_PX, 0);
    int bottom = level.index(-PADDING_PX, level.height - 1);
    for (int i = 1; i <= PADDING_PX; i++) {
      System.arraycopy(grey, top, grey, top - i * level.stride, level.stride);
      System.arraycopy(grey, bottom, grey, bottom + i * level.stride, level.stride);
    }
  }
}

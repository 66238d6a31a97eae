package nerfvio.methods.nid;

import nerfvio.estimator.sensor.GreyImage;

/**
 * A frame blurred to a render's resolution, but sampled twice as densely along each side. On the
 * render's own grid, interpolation would make a false optimum at zero motion.
 *
 * @param factor how many of the camera's pixels make one of these, along each side
 * @param greys stretched from 0 to below 1
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record SmoothFrame(int width, int height, int factor, float[] greys) {
  /** For a render whose pixels each cover {@code renderFactor}² of the frame's. */
  static SmoothFrame of(GreyImage frame, int renderFactor) {
    int factor = Math.max(1, renderFactor / 2);
    GreyImage small = frame.downsampled(factor);
    float[] greys = new float[small.pixels().length];
    for (int y = 0; y < small.height(); y++) {
      int above = Math.max(0, y - 1);
      int below = Math.min(small.height() - 1, y + 1);
      for (int x = 0; x < small.width(); x++) {
        greys[y * small.width() + x] =
            across(small, x, above) + 2 * across(small, x, y) + across(small, x, below);
      }
    }
    stretch(greys);
    return new SmoothFrame(small.width(), small.height(), factor, greys);
  }

  private static int across(GreyImage image, int x, int y) {
    return image.get(Math.max(0, x - 1), y)
        + 2 * image.get(x, y)
        + image.get(Math.min(image.width() - 1, x + 1), y);
  }

  /** Spreads the values over all of a histogram's bins. */
  static void stretch(float[] values) {
    float least = Float.MAX_VALUE;
    float most = -Float.MAX_VALUE;
    for (float value : values) {
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    float scale = most > least ? 0.999f / (most - least) : 0;
    for (int i = 0; i < values.length; i++) {
      values[i] = (values[i] - least) * scale;
    }
  }

  /** Writes the bilinear grey value at (x, y), and its gradient. The edge repeats. */
  void sample(double x, double y, double[] out, int at) {
    double u = x > 0 ? Math.min(x, width - 1.001) : 0;
    double v = y > 0 ? Math.min(y, height - 1.001) : 0;
    int i = ((int) v) * width + (int) u;
    double right = u - (int) u;
    double down = v - (int) v;
    double topSlope = (double) greys[i + 1] - greys[i];
    double bottomSlope = (double) greys[i + width + 1] - greys[i + width];
    double top = greys[i] + right * topSlope;
    double bottom = greys[i + width] + right * bottomSlope;
    out[at] = top + down * (bottom - top);
    out[at + 1] = u == x ? topSlope + down * (bottomSlope - topSlope) : 0;
    out[at + 2] = v == y ? bottom - top : 0;
  }
}

package nerfvio.models.relocalization;

import java.util.Arrays;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.kernels.dense.Elementwise;

/** An image of floats, row by row. Beyond its edge, the edge repeats. */
public record FloatImage(int width, int height, float[] values) {
  /** A ray that the map stopped less than this looks into a hole. */
  public static final float MIN_OPACITY = 0.5f;

  /** Grey values from 0 to 1. */
  public static FloatImage of(GreyImage image) {
    float[] values = new float[image.pixels().length];
    for (int i = 0; i < values.length; i++) {
      values[i] = (image.pixels()[i] & 0xff) * (1f / 255);
    }
    return new FloatImage(image.width(), image.height(), values);
  }

  /** A whole rendered image. Holes get the mean grey, which gives them the weakest edges. */
  static FloatImage of(RayBatch rays, int width) {
    double sum = 0;
    int hits = 0;
    for (int i = 0; i < rays.size(); i++) {
      if (rays.opacity[i] >= MIN_OPACITY) {
        sum += rays.grey[i];
        hits++;
      }
    }
    float mean = (float) (sum / Math.max(hits, 1));
    float[] values = new float[rays.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = rays.opacity[i] >= MIN_OPACITY ? rays.grey[i] : mean;
    }
    return new FloatImage(width, rays.size() / width, values);
  }

  /** Interpolates bilinearly. */
  float at(float x, float y) {
    if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) {
      int column = Math.max(0, Math.min(width - 1, Math.round(x)));
      return values[Math.max(0, Math.min(height - 1, Math.round(y))) * width + column];
    }
    int column = (int) x;
    int row = (int) y;
    int i = row * width + column;
    float right = x - column;
    float above = values[i] + right * (values[i + 1] - values[i]);
    float below = values[i + width] + right * (values[i + width + 1] - values[i + width]);
    return above + (y - row) * (below - above);
  }

  public FloatImage blurred(double sigmaPx) {
    float[] taps = gaussian(sigmaPx);
    int reach = taps.length / 2;
    float[] out = new float[values.length];
    float[] padded = new float[width + 2 * reach];
    for (int y = 0; y < height; y++) {
      Arrays.fill(padded, 0);
      for (int tap = 0; tap < taps.length; tap++) {
        int row = Math.max(0, Math.min(height - 1, y + tap - reach));
        Elementwise.addScaled(padded, reach, taps[tap], values, row * width, width);
      }
      Arrays.fill(padded, 0, reach, padded[reach]);
      Arrays.fill(padded, reach + width, padded.length, padded[reach + width - 1]);
      for (int tap = 0; tap < taps.length; tap++) {
        Elementwise.addScaled(out, y * width, taps[tap], padded, tap, width);
      }
    }
    return new FloatImage(width, height, out);
  }

  /** Every other pixel, from the first on. */
  FloatImage decimated() {
    FloatImage half = new FloatImage(width / 2, height / 2, new float[(width / 2) * (height / 2)]);
    for (int y = 0; y < half.height; y++) {
      for (int x = 0; x < half.width; x++) {
        half.values[y * half.width + x] = values[2 * (y * width + x)];
      }
    }
    return half;
  }

  private static float[] gaussian(double sigma) {
    int reach = (int) Math.ceil(3 * sigma);
    double[] weights = new double[2 * reach + 1];
    Arrays.setAll(weights, i -> Math.exp(-(i - reach) * (i - reach) / (2 * sigma * sigma)));
    double sum = Arrays.stream(weights).sum();
    float[] taps = new float[weights.length];
    for (int i = 0; i < taps.length; i++) {
      taps[i] = (float) (weights[i] / sum);
    }
    return taps;
  }
}

package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.List;

/**
 * Finds blobs and saddles: the peaks, over position and scale, of the magnitude of the Hessian's
 * determinant. Unlike corners, they are found again in a blurred render and from twice as far.
 */
final class BlobDetector {
  private static final int LEVELS_PER_OCTAVE = 3;
  private static final double FIRST_SIGMA_PX = 1.0;
  private static final double IMAGE_SIGMA_PX = 0.5;
  private static final int MIN_SIDE_PX = 24;
  private static final int MARGIN_PX = 3;

  /** The response to a blob of about two grey levels in 255. */
  private static final float MIN_RESPONSE = 4e-6f;

  private BlobDetector() {}

  static List<Blob> detect(FloatImage image) {
    List<Blob> blobs = new ArrayList<>();
    FloatImage base = blur(image, IMAGE_SIGMA_PX, sigma(0));
    for (int stride = 1; Math.min(base.width(), base.height()) >= MIN_SIDE_PX; stride *= 2) {
      FloatImage[] levels = new FloatImage[LEVELS_PER_OCTAVE + 2];
      float[][] responses = new float[levels.length][];
      for (int i = 0; i < levels.length; i++) {
        levels[i] = i == 0 ? base : blur(levels[i - 1], sigma(i - 1), sigma(i));
        responses[i] = response(levels[i], sigma(i));
      }
      for (int i = 1; i <= LEVELS_PER_OCTAVE; i++) {
        collectPeaks(levels[i - 1], stride, responses, i, blobs);
      }
      base = levels[LEVELS_PER_OCTAVE].decimated();
    }
    return blobs;
  }

  private static double sigma(double level) {
    return FIRST_SIGMA_PX * Math.pow(2, level / LEVELS_PER_OCTAVE);
  }

  private static FloatImage blur(FloatImage plane, double fromSigma, double toSigma) {
    return plane.blurred(Math.sqrt(toSigma * toSigma - fromSigma * fromSigma));
  }

  /** σ⁴ |Lxx Lyy − Lxy²|. */
  private static float[] response(FloatImage plane, double sigma) {
    float[] v = plane.values();
    int w = plane.width();
    float scale = (float) Math.pow(sigma, 4);
    float[] out = new float[v.length];
    for (int i = w + 1; i < v.length - w - 1; i++) {
      float xx = v[i - 1] + v[i + 1] - 2 * v[i];
      float yy = v[i - w] + v[i + w] - 2 * v[i];
      float xy = 0.25f * (v[i - w - 1] + v[i + w + 1] - v[i - w + 1] - v[i + w - 1]);
      out[i] = scale * Math.abs(xx * yy - xy * xy);
    }
    return out;
  }

  private static void collectPeaks(
      FloatImage plane, int stride, float[][] responses, int level, List<Blob> blobs) {
    int w = plane.width();
    float[] below = responses[level - 1];
    float[] here = responses[level];
    float[] above = responses[level + 1];
    for (int y = MARGIN_PX; y < plane.height() - MARGIN_PX; y++) {
      for (int x = MARGIN_PX; x < w - MARGIN_PX; x++) {
        int i = y * w + x;
        float peak = here[i];
        if (peak > MIN_RESPONSE
            && topsNeighbours(peak, here, i, w)
            && peak > below[i]
            && peak > above[i]
            && topsNeighbours(peak, below, i, w)
            && topsNeighbours(peak, above, i, w)) {
          blobs.add(
              new Blob(
                  plane,
                  stride,
                  x + vertex(here[i - 1], peak, here[i + 1]),
                  y + vertex(here[i - w], peak, here[i + w]),
                  (float) sigma(level + vertex(below[i], peak, above[i])),
                  (float) Math.sqrt(peak)));
        }
      }
    }
  }

  private static boolean topsNeighbours(float peak, float[] v, int i, int w) {
    return peak > v[i - 1]
        && peak >= v[i + 1]
        && peak > v[i - w]
        && peak >= v[i + w]
        && peak > v[i - w - 1]
        && peak > v[i - w + 1]
        && peak >= v[i + w - 1]
        && peak >= v[i + w + 1];
  }

  /** Where the parabola through three values peaks, measured from the middle one. */
  static float vertex(float before, float peak, float after) {
    return 0.5f * (after - before) / ((peak - before) + (peak - after));
  }
}

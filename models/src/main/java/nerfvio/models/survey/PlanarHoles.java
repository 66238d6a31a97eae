package nerfvio.models.survey;

import java.util.List;

/**
 * Closes the holes of a range image whose rim is flat, such as a blank or dark part of a wall.
 * Inverse depth is linear across a plane, so there the interpolations along a row and along a
 * column agree. Anywhere else they do not, and the hole stays.
 */
public final class PlanarHoles {
  private static final float MAX_RELATIVE_DISAGREEMENT = 0.015f;

  /**
   * A filled pixel's σ as a fraction of its inverse depth, large so that measurements outweigh it.
   */
  private static final float RELATIVE_SIGMA = 0.015f;

  /** Holes are trusted up to this share of the farthest depths, which this quantile stands for. */
  private static final double TRUSTED_SHARE = 0.8;

  private static final double FARTHEST_QUANTILE = 0.999;

  private PlanarHoles() {}

  /**
   * The depth up to which holes may be closed. Down a corridor, the end of a sensor's range is a
   * flat rim too, and closing it would put a wall across the corridor.
   */
  public static double trustedDepthM(List<TrainingKeyframe> measured) {
    double[] depthsM =
        measured.stream().flatMapToDouble(k -> k.range().someDepthsM()).sorted().toArray();
    return depthsM.length == 0
        ? Double.POSITIVE_INFINITY
        : TRUSTED_SHARE * depthsM[(int) (FARTHEST_QUANTILE * depthsM.length)];
  }

  public static RangeImage closed(RangeImage range) {
    return closed(range, Double.POSITIVE_INFINITY);
  }

  public static RangeImage closed(RangeImage range, double maxDepthM) {
    int width = range.camera().width();
    int height = range.camera().height();
    float[] alongRows = new float[width * height];
    float[] alongColumns = new float[width * height];
    for (int v = 0; v < height; v++) {
      interpolateGaps(range.inverseDepths(), v * width, 1, width, alongRows);
    }
    for (int u = 0; u < width; u++) {
      interpolateGaps(range.inverseDepths(), u, width, height, alongColumns);
    }
    RangeImage closed = range.copy();
    for (int at = 0; at < alongRows.length; at++) {
      float mean = 0.5f * (alongRows[at] + alongColumns[at]);
      if (Math.abs(alongRows[at] - alongColumns[at]) < MAX_RELATIVE_DISAGREEMENT * mean
          && 1 / mean <= maxDepthM) {
        closed.inverseDepths()[at] = mean;
        closed.sigmas()[at] = RELATIVE_SIGMA * mean;
      }
    }
    return closed;
  }

  /** Interpolates linearly across the gaps of one row or column. */
  private static void interpolateGaps(
      float[] values, int first, int stride, int count, float[] interpolated) {
    int known = -1;
    for (int i = 0; i < count; i++) {
      float value = values[first + i * stride];
      if (value > 0) {
        for (int gap = known + 1; known >= 0 && gap < i; gap++) {
          float before = values[first + known * stride];
          interpolated[first + gap * stride] =
              before + (value - before) * (gap - known) / (i - known);
        }
        known = i;
      }
    }
  }
}

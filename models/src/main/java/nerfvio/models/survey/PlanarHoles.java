package nerfvio.models.survey;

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

  private PlanarHoles() {}

  public static RangeImage closed(RangeImage range) {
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
      if (Math.abs(alongRows[at] - alongColumns[at]) < MAX_RELATIVE_DISAGREEMENT * mean) {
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

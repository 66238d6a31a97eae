package nerfvio.methods.adaptive.network;

import nerfvio.kernels.dense.FeatureDistance;

/**
 * The local correlation of two feature maps, as squared distances: |f|² + |h|² − 2 f · h. For each
 * of 3×3 cells, and each of 3×3 offsets d of the reference f, it holds
 *
 * <pre>
 * cross(d) = mean |f(x + d) − h(x)|²      own(d) = mean |f(x + d) − f(x)|²
 * </pre>
 *
 * One thread uses an instance.
 */
final class CostVolume {
  static final int CELLS = 9;
  static final int OFFSETS = 9;
  static final int CELL_PX = 4;

  /** The index at which own starts in a volume. Cross starts at 0. */
  static final int OWN = CELLS * OFFSETS;

  static final int SIZE = 2 * OWN;

  private static final float PER_PIXEL = 1f / (CELL_PX * CELL_PX);
  private static final double FLOOR = 1e-3;
  private static final double LOG_SCALE = 3;

  private final FeatureDistance distance = new FeatureDistance(CELL_PX, VisionNet.SIDE);

  /**
   * Writes one half of a volume from {@code at} on. For own, both maps are the reference patch's.
   */
  void compare(float[] first, int firstStart, float[] seen, int seenStart, float[] volume, int at) {
    for (int i = 0; i < OWN; i++) {
      volume[at + i] =
          PER_PIXEL * distance.squared(first, firstStart + shifted(i), seen, seenStart + cell(i));
    }
  }

  /**
   * Backpropagates through {@link #compare}, for two maps in one array, and adds to {@code byMaps}.
   */
  void backward(
      float[] maps, int firstStart, int seenStart, float[] byVolume, int at, float[] byMaps) {
    for (int i = 0; i < OWN; i++) {
      distance.addGradient(
          maps, firstStart + shifted(i), seenStart + cell(i), PER_PIXEL * byVolume[at + i], byMaps);
    }
  }

  /** The predictor's input for a cost. */
  static float input(float cost) {
    return (float) (Math.log(cost + FLOOR) / LOG_SCALE);
  }

  static float inputSlope(float cost) {
    return (float) (1 / ((cost + FLOOR) * LOG_SCALE));
  }

  private static int cell(int index) {
    int cell = index / OFFSETS;
    return pixel(1 + CELL_PX * (cell % 3), 1 + CELL_PX * (cell / 3));
  }

  private static int shifted(int index) {
    int offset = index % OFFSETS;
    return cell(index) + pixel(offset % 3 - 1, offset / 3 - 1);
  }

  private static int pixel(int x, int y) {
    return (y * VisionNet.SIDE + x) * FeatureDistance.CHANNELS;
  }
}

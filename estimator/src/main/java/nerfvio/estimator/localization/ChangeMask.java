package nerfvio.estimator.localization;

import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Which cells of a frame still look as the map says (equation 19).
 *
 * @param cellPx a cell's side, in the camera's pixels
 * @param passed row by row
 */
public record ChangeMask(int columns, int rows, int cellPx, boolean[] passed) {
  private static final int CELL_OVERVIEW_PX = 8;

  /** Compares a frame, shrunk to the overview's size, with that overview. */
  static ChangeMask of(
      GreyImage frame, CoarseRender overview, CellSimilarity similarity, double threshold) {
    float[] captured = toFloats(frame);
    float[] rendered = toFloats(overview.image());
    matchExposure(captured, rendered, overview.depth().depthM());
    int columns = frame.width() / CELL_OVERVIEW_PX;
    int rows = frame.height() / CELL_OVERVIEW_PX;
    float[] scores = new float[columns * rows];
    similarity.compare(captured, rendered, frame.width(), frame.height(), CELL_OVERVIEW_PX, scores);
    boolean[] passed = new boolean[scores.length];
    for (int i = 0; i < scores.length; i++) {
      passed[i] = scores[i] >= threshold;
    }
    return new ChangeMask(columns, rows, CELL_OVERVIEW_PX * overview.factor(), passed);
  }

  /** The strip beyond the last whole cell goes with its neighbour. */
  public boolean passes(Vec2 pixel) {
    int column = Math.min((int) pixel.x() / cellPx, columns - 1);
    int row = Math.min((int) pixel.y() / cellPx, rows - 1);
    return passed[row * columns + column];
  }

  public double failedShare() {
    return (double) IntStream.range(0, passed.length).filter(i -> !passed[i]).count()
        / passed.length;
  }

  private static float[] toFloats(GreyImage image) {
    float[] values = new float[image.pixels().length];
    for (int i = 0; i < values.length; i++) {
      values[i] = (image.pixels()[i] & 0xff) / 255f;
    }
    return values;
  }

  /**
   * Gives the frame the render's mean and contrast. The second round leaves out the pixels that
   * differ most, or a new whiteboard would darken all the rest.
   */
  private static void matchExposure(float[] captured, float[] rendered, float[] depthM) {
    double limit = Double.MAX_VALUE;
    for (int round = 0; round < 2; round++) {
      double count = 0;
      double sumC = 0;
      double sumR = 0;
      double sumCc = 0;
      double sumRr = 0;
      for (int i = 0; i < captured.length; i++) {
        if (depthM[i] > 0 && Math.abs(captured[i] - rendered[i]) <= limit) {
          count++;
          sumC += captured[i];
          sumR += rendered[i];
          sumCc += captured[i] * captured[i];
          sumRr += rendered[i] * rendered[i];
        }
      }
      double spreadR = sumRr - sumR * sumR / count;
      double gain = Math.sqrt(spreadR / (sumCc - sumC * sumC / count));
      if (!Double.isFinite(gain)) {
        return;
      }
      double offset = (sumR - gain * sumC) / count;
      for (int i = 0; i < captured.length; i++) {
        captured[i] = (float) Math.min(1, Math.max(0, gain * captured[i] + offset));
      }
      limit = Math.sqrt(spreadR / count);
    }
  }
}

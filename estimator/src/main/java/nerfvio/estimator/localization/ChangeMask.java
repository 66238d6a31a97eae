package nerfvio.estimator.localization;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The cells of a frame that still look like the map. The default matcher passes those whose SSIM
 * (NeRF-VIO, equation 19) reaches a threshold.
 *
 * @param cellPx a cell's side, in the camera's pixels
 * @param passed row by row
 */
public record ChangeMask(int columns, int rows, int cellPx, boolean[] passed) {
  private static final int CELL_COARSE_PX = 8;
  private static final double MAX_HOLE_SHARE = 0.1;

  /** Compares a coarse render with a frame that was downsampled to its size. */
  public static ChangeMask of(
      GreyImage frame, CoarseRender coarse, CellSimilarity similarity, double threshold) {
    float[] captured = toFloats(frame);
    float[] rendered = toFloats(coarse.image());
    matchExposure(captured, rendered, coarse.depth().depthM());
    int columns = frame.width() / CELL_COARSE_PX;
    int rows = frame.height() / CELL_COARSE_PX;
    float[] scores = new float[columns * rows];
    similarity.compare(captured, rendered, frame.width(), frame.height(), CELL_COARSE_PX, scores);
    boolean[] passed = new boolean[scores.length];
    for (int i = 0; i < scores.length; i++) {
      passed[i] = scores[i] >= threshold;
    }
    return new ChangeMask(columns, rows, CELL_COARSE_PX * coarse.factor(), passed);
  }

  /** Whether a pixel's cell passed. Pixels beyond the last whole cell belong to that cell. */
  public boolean passes(Vec2 pixel) {
    return passed[cellOf(pixel)];
  }

  /** The share of these pixels whose cells passed; 0 if there are none. */
  double passingShare(List<Vec2> pixels) {
    return pixels.stream().filter(this::passes).count() / (double) Math.max(1, pixels.size());
  }

  /** Also passes the cells in which more of the depth lies on the map's surfaces than off them. */
  ChangeMask withDepth(List<Vec2> agreeing, List<Vec2> differing) {
    int[] votes = new int[passed.length];
    agreeing.forEach(pixel -> votes[cellOf(pixel)]++);
    differing.forEach(pixel -> votes[cellOf(pixel)]--);
    boolean[] either = new boolean[passed.length];
    for (int i = 0; i < either.length; i++) {
      either[i] = passed[i] || votes[i] > 0;
    }
    return new ChangeMask(columns, rows, cellPx, either);
  }

  private int cellOf(Vec2 pixel) {
    int column = Math.min((int) pixel.x() / cellPx, columns - 1);
    int row = Math.min((int) pixel.y() / cellPx, rows - 1);
    return row * columns + column;
  }

  /**
   * Row by row, whether the render shows the map in nearly all of each cell. A hole fails its cell
   * even if nothing has changed there.
   */
  public boolean[] mappedCells(CoarseRender coarse) {
    int side = Math.max(1, cellPx / coarse.factor());
    boolean[] mapped = new boolean[passed.length];
    for (int cell = 0; cell < mapped.length; cell++) {
      int holes = 0;
      for (int i = 0; i < side * side; i++) {
        Vec2 pixel =
            new Vec2(
                cell % columns * cellPx + i % side * coarse.factor(),
                cell / columns * cellPx + i / side * coarse.factor());
        holes += coarse.covers(pixel) ? 0 : 1;
      }
      mapped[cell] = holes <= MAX_HOLE_SHARE * side * side;
    }
    return mapped;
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

package nerfvio.methods.nid;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Finds the cells in which an aligned frame shows the same texture as a coarse render. It
 * correlates the two images' gradients about their means, and accepts either sign of the contrast.
 */
final class CellCheck {
  private static final int SIDE_PX = 8;
  private static final double MIN_CORRELATION = 0.6;

  /** A cell whose gradients vary by less than this, in the render's grey levels, is blank. */
  private static final double MIN_DETAIL = 3;

  private final CoarseRender coarse;
  private final int columns;
  private final int rows;

  /** Each cell's correlation; NaN for a cell that is blank, or mostly a hole. */
  private final double[] correlations;

  CellCheck(CoarseRender coarse, NidCost aligned) {
    this.coarse = coarse;
    columns = coarse.image().width() / SIDE_PX;
    rows = coarse.image().height() / SIDE_PX;
    double[] seen = new double[coarse.image().pixels().length];
    Arrays.fill(seen, Double.NaN);
    for (int point = 0; point < aligned.size(); point++) {
      seen[aligned.pixelOf(point)] = aligned.seenAt(point);
    }
    correlations = IntStream.range(0, cells()).mapToDouble(cell -> correlate(cell, seen)).toArray();
    double sign = Math.signum(Arrays.stream(correlations).filter(Double::isFinite).sum());
    Arrays.setAll(correlations, cell -> sign * correlations[cell]);
  }

  int cells() {
    return columns * rows;
  }

  /** The cell of one of the coarse render's pixels. */
  int cellOf(int pixel) {
    int width = coarse.image().width();
    return Math.min(pixel / width / SIDE_PX, rows - 1) * columns
        + Math.min(pixel % width / SIDE_PX, columns - 1);
  }

  /** A blank cell has not failed. */
  boolean hasFailed(int cell) {
    return correlations[cell] < MIN_CORRELATION;
  }

  /** The centres of the cells that have detail, in the camera's pixels, the farthest first. */
  List<Vec2> detailed() {
    double side = SIDE_PX * coarse.factor();
    return IntStream.range(0, cells())
        .filter(cell -> !Double.isNaN(correlations[cell]))
        .mapToObj(
            cell -> new Vec2(cell % columns + 0.5, Math.floorDiv(cell, columns) + 0.5).times(side))
        .sorted(Comparator.comparingDouble(centre -> -coarse.nearestPixelsDepthM(centre)))
        .toList();
  }

  ChangeMask mask() {
    boolean[] passed = new boolean[cells()];
    for (int cell = 0; cell < passed.length; cell++) {
      passed[cell] = !hasFailed(cell);
    }
    return new ChangeMask(columns, rows, SIDE_PX * coarse.factor(), passed);
  }

  private double correlate(int cell, double[] seen) {
    GreyImage render = coarse.image();
    int width = render.width();
    double cross = 0;
    double ofRender = 0;
    double ofFrame = 0;
    int pairs = 0;
    for (int step : new int[] {1, width}) {
      double[] sums = new double[5];
      int count = 0;
      for (int i = 0; i < (SIDE_PX - 1) * (SIDE_PX - 1); i++) {
        int at =
            (cell / columns * SIDE_PX + i / (SIDE_PX - 1)) * width
                + cell % columns * SIDE_PX
                + i % (SIDE_PX - 1);
        double a = (render.pixels()[at + step] & 0xff) - (render.pixels()[at] & 0xff);
        double b = seen[at + step] - seen[at];
        if (!Double.isNaN(b)) {
          count++;
          sums[0] += a;
          sums[1] += b;
          sums[2] += a * a;
          sums[3] += b * b;
          sums[4] += a * b;
        }
      }
      ofRender += sums[2] - sums[0] * sums[0] / count;
      ofFrame += sums[3] - sums[1] * sums[1] / count;
      cross += sums[4] - sums[0] * sums[1] / count;
      pairs += count;
    }
    boolean hasDetail = pairs >= SIDE_PX * SIDE_PX && ofRender > pairs * MIN_DETAIL * MIN_DETAIL;
    return hasDetail ? cross / Math.sqrt(ofRender * ofFrame + Double.MIN_NORMAL) : Double.NaN;
  }
}

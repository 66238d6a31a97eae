package nerfvio.device.report;

import java.util.List;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * One map fix, as pictures. The render and the grid of cells cover the same view as the frame, at
 * any resolution.
 *
 * @param cellPassed row by row, whether SSIM found the cell unchanged
 * @param cellMapped whether the map shows anything in it
 * @param matchedPixels in the frame
 */
public record Snapshot(
    GreyImage frame,
    GreyImage render,
    boolean[] cellPassed,
    boolean[] cellMapped,
    int cellsWide,
    int cellsHigh,
    List<Vec2> matchedPixels) {
  public Snapshot {
    if (cellPassed.length != (long) cellsWide * cellsHigh) {
      throw new IllegalArgumentException(
          cellPassed.length + " cells for " + cellsWide + "×" + cellsHigh);
    }
    matchedPixels = List.copyOf(matchedPixels);
  }
}

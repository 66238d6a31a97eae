package nerfvio.device.export;

import static nerfvio.estimator.BadInputException.require;

import java.util.DoubleSummaryStatistics;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A 2D occupancy grid of the map. A cell is occupied if rays ended in it within the height band,
 * free if they only passed through it there, and else unknown. Columns run along x, and rows along
 * y.
 */
public final class OccupancyGrid {
  /** What is known of a cell. */
  public enum Cell {
    UNKNOWN,
    FREE,
    OCCUPIED
  }

  private static final double MAX_CELLS = 50e6;
  private static final double MAX_SKETCHED_ACROSS = 1000;

  /** A single stray ray must not mark a cell as occupied or free. */
  private static final int MIN_RAYS = 2;

  /**
   * Only rays through the lowest part of the band free a cell: a higher one may pass over a box.
   */
  private static final double FREEING_FRACTION = 1.0 / 3;

  private final double cellM;
  private final Vec2 cornerM;
  private final int columns;
  private final int rows;
  private final byte[] hits;
  private final byte[] passes;

  public OccupancyGrid(MapScan scan, HeightBand band, double cellM) {
    this.cellM = cellM;
    DoubleSummaryStatistics xs = new DoubleSummaryStatistics();
    DoubleSummaryStatistics ys = new DoubleSummaryStatistics();
    scan.forEachRay(
        (fromM, xM, yM, zM, grey) -> {
          xs.accept(fromM.x());
          xs.accept(xM);
          ys.accept(fromM.y());
          ys.accept(yM);
        });
    require(xs.getCount() > 0, "the map shows no surface");
    // The grid has a border of one unknown cell, and its edges lie at multiples of the cell size.
    cornerM =
        new Vec2(
            cellM * (Math.floor(xs.getMin() / cellM) - 1),
            cellM * (Math.floor(ys.getMin() / cellM) - 1));
    double wide = Math.floor((xs.getMax() - cornerM.x()) / cellM) + 2;
    double high = Math.floor((ys.getMax() - cornerM.y()) / cellM) + 2;
    require(wide * high <= MAX_CELLS, "the grid would have too many cells: choose larger ones");
    columns = (int) wide;
    rows = (int) high;
    hits = new byte[columns * rows];
    passes = new byte[columns * rows];
    scan.forEachRay((fromM, xM, yM, zM, grey) -> add(fromM, xM, yM, zM, band));
  }

  /** Builds a grid for display. It works for a map of any size, with or without a floor. */
  public static OccupancyGrid sketch(MapScan scan, double finestCellM) {
    HeightBand band =
        HeightBand.aboveTheFloor(scan).orElseGet(() -> HeightBand.aboutTheCamera(scan));
    return new OccupancyGrid(
        scan, band, Math.max(finestCellM, scan.reachM() / MAX_SKETCHED_ACROSS));
  }

  public double cellM() {
    return cellM;
  }

  /** The first cell's outer corner, at the least x and y. */
  public Vec2 cornerM() {
    return cornerM;
  }

  public int columns() {
    return columns;
  }

  public int rows() {
    return rows;
  }

  public Cell at(int column, int row) {
    int cell = row * columns + column;
    return hits[cell] >= MIN_RAYS
        ? Cell.OCCUPIED
        : passes[cell] >= MIN_RAYS ? Cell.FREE : Cell.UNKNOWN;
  }

  private void add(Vec3 fromM, double xM, double yM, double zM, HeightBand band) {
    if (zM >= band.lowM() && zM <= band.highM()) {
      count(hits, cellAt(xM, yM));
    }
    double rayX = xM - fromM.x();
    double rayY = yM - fromM.y();
    double rayZ = zM - fromM.z();
    double atLow = (band.lowM() - fromM.z()) / rayZ;
    double atHigh =
        (band.lowM() + FREEING_FRACTION * (band.highM() - band.lowM()) - fromM.z()) / rayZ;
    double step = cellM / Math.hypot(rayX, rayY);
    // The ray stops one cell short, so that depth noise does not free the space behind a wall.
    double end = Math.min(1 - step, Math.max(atLow, atHigh));
    for (double t = Math.max(0, Math.min(atLow, atHigh)); t < end; t += step) {
      count(passes, cellAt(fromM.x() + t * rayX, fromM.y() + t * rayY));
    }
  }

  private int cellAt(double xM, double yM) {
    int row = (int) ((yM - cornerM.y()) / cellM);
    return row * columns + (int) ((xM - cornerM.x()) / cellM);
  }

  private static void count(byte[] rays, int cell) {
    rays[cell] = (byte) Math.min(MIN_RAYS, rays[cell] + 1);
  }
}

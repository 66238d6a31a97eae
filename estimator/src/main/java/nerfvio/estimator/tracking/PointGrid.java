package nerfvio.estimator.tracking;

import java.util.Arrays;

/** A grid of buckets that answers quickly whether any pixel lies near a point. */
final class PointGrid {
  private static final double CELL_PX = 32;

  private final int columns;
  private final int rows;
  private final int[] newestInCell;
  private int[] older = new int[256];
  private double[] coordinates = new double[512];
  private int size;

  PointGrid(int width, int height) {
    columns = (int) (width / CELL_PX) + 1;
    rows = (int) (height / CELL_PX) + 1;
    newestInCell = new int[columns * rows];
    clear();
  }

  void clear() {
    Arrays.fill(newestInCell, -1);
    size = 0;
  }

  void add(double x, double y) {
    if (size == older.length) {
      older = Arrays.copyOf(older, 2 * size);
      coordinates = Arrays.copyOf(coordinates, 4 * size);
    }
    int cell = cell(y, rows) * columns + cell(x, columns);
    coordinates[2 * size] = x;
    coordinates[2 * size + 1] = y;
    older[size] = newestInCell[cell];
    newestInCell[cell] = size++;
  }

  boolean hasPointWithin(double x, double y, double distancePx) {
    int lastRow = cell(y + distancePx, rows);
    int lastColumn = cell(x + distancePx, columns);
    for (int row = cell(y - distancePx, rows); row <= lastRow; row++) {
      for (int column = cell(x - distancePx, columns); column <= lastColumn; column++) {
        for (int i = newestInCell[row * columns + column]; i >= 0; i = older[i]) {
          double dx = coordinates[2 * i] - x;
          double dy = coordinates[2 * i + 1] - y;
          if (dx * dx + dy * dy < distancePx * distancePx) {
            return true;
          }
        }
      }
    }
    return false;
  }

  private static int cell(double coordinate, int cells) {
    return Math.max(0, Math.min(cells - 1, (int) (coordinate / CELL_PX)));
  }
}

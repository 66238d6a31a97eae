package nerfvio.models.multiview;

import nerfvio.estimator.geometry.Camera;
import org.jspecify.annotations.Nullable;

/** One view's plane hypotheses, on a regular grid of its pixels. */
final class PlaneGrid {
  final int stridePx;
  final int columns;
  final int rows;

  /** Each cell's plane, or null if it is unknown. */
  final @Nullable SlantedPlane[] planes;

  /** Each cell's matching cost; 0 where a sensor measured the depth. */
  final float[] costs;

  PlaneGrid(Camera camera, int stridePx) {
    this.stridePx = stridePx;
    columns = (camera.width() + stridePx - 1) / stridePx;
    rows = (camera.height() + stridePx - 1) / stridePx;
    planes = new SlantedPlane[columns * rows];
    costs = new float[planes.length];
  }

  int u(int cell) {
    return cell % columns * stridePx + stridePx / 2;
  }

  int v(int cell) {
    return cell / columns * stridePx + stridePx / 2;
  }

  /** The cell of a pixel inside the image. */
  int cellAt(double u, double v) {
    return (int) (v + 0.5) / stridePx * columns + (int) (u + 0.5) / stridePx;
  }

  /** The inverse depth at a pixel inside the image; 0 if unknown. */
  float inverseDepthAt(double u, double v) {
    int cell = cellAt(u, v);
    SlantedPlane plane = planes[cell];
    return plane == null ? 0 : plane.at((float) u - u(cell), (float) v - v(cell));
  }
}

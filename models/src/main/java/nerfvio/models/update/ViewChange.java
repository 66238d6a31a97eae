package nerfvio.models.update;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.map.Similarities;

/**
 * What differs between a frame and a render from its pose, for each cell of the grid SSIM in which
 * the map or the depth shows a surface.
 *
 * @param photograph the frame, at the render's size
 */
public record ViewChange(GreyImage photograph, GreyImage render, List<Cell> cells) {
  /** A view is stale if a larger share of its cells has changed. A fresh map shows about 0.1. */
  public static final double STALE_SHARE = 0.3;

  /** This is below the matcher's threshold, which also fails cells that a fresh map only blurs. */
  private static final double MIN_SSIM = 0.6;

  /** Depths differ if they are further apart than this, plus the share below of the nearer one. */
  private static final double DEPTH_TOLERANCE_M = 0.08;

  private static final double DEPTH_TOLERANCE_SHARE = 0.06;

  /** Farther cells are left out, since a depth camera's noise would hide a moved object. */
  private static final double MAX_RANGE_M = 6;

  /** A cell's depths are compared at this many points along each side. */
  private static final int SAMPLES_ACROSS = 3;

  /** How a cell differs. */
  public enum Kind {
    SAME,
    /** The SSIM fails, and no depth says that the surface has moved: other light or paint. */
    LOOK,
    /** Something stands before the map's surface, or the map has a hole there. */
    ADDED,
    /** The depth reaches through the map's surface. */
    GONE
  }

  /**
   * One cell, placed on the map's surface, or in a hole at the measured depth. So a passer-by
   * counts against what is behind, which later frames clear.
   */
  public record Cell(Vec3 pointInMap, Kind kind) {}

  /** The frame's depth may have the camera's small warp. */
  public static ViewChange of(CameraFrame frame, Camera camera, CoarseRender coarse) {
    GreyImage small = frame.image().downsampled(coarse.factor());
    ChangeMask mask = ChangeMask.of(small, coarse, Similarities.standard(), MIN_SSIM);

    List<Cell> cells = new ArrayList<>();
    for (int row = 0; row < mask.rows(); row++) {
      for (int column = 0; column < mask.columns(); column++) {
        cell(frame, camera, coarse, mask, new Vec2(column, row)).ifPresent(cells::add);
      }
    }
    return new ViewChange(small, coarse.image(), List.copyOf(cells));
  }

  /** The share of the cells that differ in any way; 0 if there are none. */
  public double changedShare() {
    return changedShareOf(0);
  }

  /** The same, of at least so many cells. Those that are missing count as changed. */
  double changedShareOf(int leastCells) {
    int all = Math.max(leastCells, cells.size());
    return (all - cells.stream().filter(cell -> cell.kind == Kind.SAME).count())
        / (double) Math.max(1, all);
  }

  private static Optional<Cell> cell(
      CameraFrame frame, Camera camera, CoarseRender coarse, ChangeMask mask, Vec2 index) {
    int samples = SAMPLES_ACROSS * SAMPLES_ACROSS;
    int differing = 0;
    int gone = 0;
    double centreM = 0;
    for (int i = 0; i < samples; i++) {
      int line = i / SAMPLES_ACROSS;
      Vec2 within = new Vec2(i % SAMPLES_ACROSS + 0.5, line + 0.5).times(1.0 / SAMPLES_ACROSS);
      Vec2 pixel = index.plus(within).times(mask.cellPx());
      double mappedM = coarse.nearestPixelsDepthM(pixel);
      double measuredM =
          frame.depth().isPresent() ? frame.depth().get().get((int) pixel.x(), (int) pixel.y()) : 0;
      double nearerM =
          mappedM > 0 && measuredM > 0 ? Math.min(mappedM, measuredM) : mappedM + measuredM;
      double toleranceM = DEPTH_TOLERANCE_M + DEPTH_TOLERANCE_SHARE * nearerM;
      if (measuredM > 0 && Math.abs(measuredM - mappedM) > toleranceM) {
        differing++;
        gone += mappedM > 0 && measuredM > mappedM ? 1 : 0;
      }
      if (i == samples / 2) {
        centreM = mappedM > 0 ? mappedM : measuredM;
      }
    }
    Vec2 centre = index.plus(new Vec2(0.5, 0.5)).times(mask.cellPx());
    Vec3 pointInMap = coarse.mapFromCamera().apply(camera.unproject(centre).atDepth(centreM));
    Kind byDepth = 2 * gone > samples ? Kind.GONE : Kind.ADDED;
    Kind bySsim = mask.passes(centre) ? Kind.SAME : Kind.LOOK;
    Kind kind = 2 * differing > samples ? byDepth : bySsim;
    return centreM > 0 && centreM < MAX_RANGE_M && pointInMap.isFinite()
        ? Optional.of(new Cell(pointInMap, kind))
        : Optional.empty();
  }
}

package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.field.Bricks;
import nerfvio.models.field.Surface;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Builds the initial surface as a truncated signed distance field (TSDF): s = Σ wₖ sₖ / Σ wₖ over
 * the keyframes k. Views that see through a false depth carve it away.
 */
final class TsdfFusion {
  /** This many bricks take 17 MB of a run's memory, and 350 MB while they are trained. */
  private static final int MAX_BRICKS = 24_000;

  private static final int MAX_CANDIDATES = 4 * MAX_BRICKS;
  private static final int MIN_POINTS = 3;
  private static final int MAX_VIEWS_PER_BRICK = 20;

  /**
   * Bricks cover this many voxels on each side of a surface, so that a ray meets free space first.
   */
  private static final double BAND = 2.5;

  private final List<TsdfView> views;
  private final Predicate<Vec3> isOwn;
  private final double voxelM;
  private final Vec3 cornerM;
  private final int[] size = new int[3];

  private TsdfFusion(List<TsdfView> views, Predicate<Vec3> isOwn, double voxelM) {
    this.isOwn = isOwn;
    this.views = views;
    this.voxelM = voxelM;
    List<DoubleSummaryStatistics> bounds =
        Stream.generate(DoubleSummaryStatistics::new).limit(3).toList();
    for (TsdfView view : views) {
      view.forEachPoint(
          6,
          voxelM,
          isOwn,
          (point, footprintM) -> {
            for (int axis = 0; axis < 3; axis++) {
              bounds.get(axis).accept(point.get(axis));
            }
          });
    }
    require(bounds.get(0).getCount() > 0, "the survey's depths are too far off to be of use");
    double brickM = BRICK * voxelM;
    double[] corner = new double[3];
    for (int axis = 0; axis < 3; axis++) {
      corner[axis] = bounds.get(axis).getMin() - 1.5 * brickM;
      size[axis] = (int) ((bounds.get(axis).getMax() - corner[axis]) / brickM + 2.5);
    }
    this.cornerM = Vec3.of(corner, 0);
  }

  /**
   * Fuses with voxels of this size, or with larger voxels if the map would be too large. Bricks lie
   * only around the points that are the tile's own, but all depths carve them.
   */
  static Surface fuse(
      List<TrainingKeyframe> keyframes, Predicate<Vec3> isOwn, double finestVoxelM) {
    List<TsdfView> views = keyframes.parallelStream().map(TsdfView::new).toList();
    for (double voxelM = finestVoxelM; ; voxelM *= 1.25) {
      Optional<Surface> surface = new TsdfFusion(views, isOwn, voxelM).attempt();
      if (surface.isPresent()) {
        return surface.get();
      }
    }
  }

  private Optional<Surface> attempt() {
    if ((double) size[0] * size[1] * size[2] > Bricks.MAX_CELLS) {
      return Optional.empty();
    }
    int[] points = new int[size[0] * size[1] * size[2]];
    float[] footprints = new float[points.length];
    Arrays.fill(footprints, Float.POSITIVE_INFINITY);
    for (TsdfView view : views) {
      view.forEachPoint(
          3, voxelM, isOwn, (point, widthM) -> mark(point, widthM, points, footprints));
    }
    int[] candidates =
        IntStream.range(0, points.length).filter(i -> points[i] >= MIN_POINTS).toArray();
    if (candidates.length > MAX_CANDIDATES) {
      return Optional.empty();
    }
    List<Brick> kept =
        IntStream.of(candidates)
            .parallel()
            .mapToObj(cell -> new Brick(cell, footprints[cell], distancesAt(cell)))
            .filter(Brick::isNearSurface)
            .toList();
    require(!kept.isEmpty(), "the survey's depths show no surface");
    return kept.size() > MAX_BRICKS ? Optional.empty() : Optional.of(assemble(kept));
  }

  private record Brick(int cell, float finestFootprint, float[] distances) {
    boolean isNearSurface() {
      for (float distance : distances) {
        if (Math.abs(distance) < BAND) {
          return true;
        }
      }
      return false;
    }
  }

  private void mark(Vec3 pointInMap, double footprintM, int[] points, float[] footprints) {
    Vec3 point = pointInMap.minus(cornerM).times(1 / voxelM);
    float footprint = (float) (footprintM / voxelM);
    for (int z = low(point.z()); z <= high(point.z(), 2); z++) {
      for (int y = low(point.y()); y <= high(point.y(), 1); y++) {
        for (int x = low(point.x()); x <= high(point.x(), 0); x++) {
          int cell = (z * size[1] + y) * size[0] + x;
          points[cell]++;
          footprints[cell] = Math.min(footprints[cell], footprint);
        }
      }
    }
  }

  private static int low(double voxel) {
    return Math.max(0, (int) ((voxel - BAND) / BRICK));
  }

  private int high(double voxel, int axis) {
    return Math.min(size[axis] - 1, (int) ((voxel + BAND + 1) / BRICK));
  }

  private float[] distancesAt(int cell) {
    int row = cell / size[0];
    int slice = row / size[1];
    Vec3 corner = new Vec3(cell % size[0], row % size[1], slice);
    Vec3 brickCornerM = cornerM.plus(corner.times(BRICK * voxelM));
    float[] sums = new float[VOLUME];
    float[] weights = new float[VOLUME];
    for (TsdfView view : selectViews(brickCornerM)) {
      view.fuse(brickCornerM, voxelM, sums, weights);
    }
    for (int i = 0; i < VOLUME; i++) {
      sums[i] = weights[i] > 0 ? sums[i] / weights[i] : Float.NaN;
    }
    return sums;
  }

  /**
   * Selects a bounded number of views of a brick, spread over the survey. Views that see it clearly
   * come first.
   */
  private List<TsdfView> selectViews(Vec3 brickCornerM) {
    Vec3 centreM = brickCornerM.plus(new Vec3(1, 1, 1).times(0.5 * BRICK * voxelM));
    List<TsdfView> clear = new ArrayList<>();
    List<TsdfView> uncertain = new ArrayList<>();
    for (TsdfView view : views) {
      TsdfView.Visibility visibility = view.visibilityOf(centreM, voxelM);
      if (visibility != TsdfView.Visibility.NONE) {
        (visibility == TsdfView.Visibility.CLEAR ? clear : uncertain).add(view);
      }
    }
    return Stream.concat(
            Subsample.middles(clear, MAX_VIEWS_PER_BRICK).stream(),
            Subsample.middles(uncertain, MAX_VIEWS_PER_BRICK - clear.size()).stream())
        .toList();
  }

  private Surface assemble(List<Brick> kept) {
    Bricks bricks =
        new Bricks(size[0], size[1], size[2], kept.stream().mapToInt(Brick::cell).toArray());
    float[] distances = new float[kept.size() * VOLUME];
    float[] footprints = new float[kept.size()];
    for (int brick = 0; brick < kept.size(); brick++) {
      System.arraycopy(kept.get(brick).distances(), 0, distances, brick * VOLUME, VOLUME);
      footprints[brick] = kept.get(brick).finestFootprint();
    }
    return new Surface(cornerM, voxelM, bricks, bricks.grid(distances, footprints));
  }
}

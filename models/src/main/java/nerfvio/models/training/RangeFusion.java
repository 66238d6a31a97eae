package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.field.Bricks;
import nerfvio.models.field.Surface;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * The first surface: a weighted mean of the keyframes' truncated distances. Views that look through
 * a false range carve it away.
 */
final class RangeFusion {
  /** 25 MB of the map file. */
  private static final int MOST_BRICKS = 24_000;

  private static final int MOST_CANDIDATES = 4 * MOST_BRICKS;
  private static final int FEWEST_POINTS = 3;
  private static final int MOST_WITNESSES = 20;

  /** Bricks reach this many voxels from a surface, so that a ray meets free space first. */
  private static final double REACH = 2.5;

  private final List<RangeView> views;
  private final double voxelM;
  private final Vec3 cornerM;
  private final int[] size = new int[3];

  private RangeFusion(List<RangeView> views, double voxelM) {
    this.views = views;
    this.voxelM = voxelM;
    List<DoubleSummaryStatistics> bounds =
        Stream.generate(DoubleSummaryStatistics::new).limit(3).toList();
    for (RangeView view : views) {
      view.forEachPoint(
          6,
          voxelM,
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

  /** A surface of voxels this small, or as small as the map's size allows. */
  static Surface fuse(List<TrainingKeyframe> keyframes, double finestVoxelM) {
    List<RangeView> views = keyframes.parallelStream().map(RangeView::new).toList();
    for (double voxelM = finestVoxelM; ; voxelM *= 1.25) {
      Optional<Surface> surface = new RangeFusion(views, voxelM).attempt();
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
    for (RangeView view : views) {
      view.forEachPoint(3, voxelM, (point, widthM) -> mark(point, widthM, points, footprints));
    }
    int[] candidates =
        IntStream.range(0, points.length).filter(i -> points[i] >= FEWEST_POINTS).toArray();
    if (candidates.length > MOST_CANDIDATES) {
      return Optional.empty();
    }
    List<Brick> kept =
        IntStream.of(candidates)
            .parallel()
            .mapToObj(place -> new Brick(place, footprints[place], distancesAt(place)))
            .filter(Brick::isNearSurface)
            .toList();
    require(!kept.isEmpty(), "the survey's depths show no surface");
    return kept.size() > MOST_BRICKS ? Optional.empty() : Optional.of(assemble(kept));
  }

  private record Brick(int place, float finestFootprint, float[] distances) {
    boolean isNearSurface() {
      for (float distance : distances) {
        if (Math.abs(distance) < REACH) {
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
          int place = (z * size[1] + y) * size[0] + x;
          points[place]++;
          footprints[place] = Math.min(footprints[place], footprint);
        }
      }
    }
  }

  private static int low(double voxel) {
    return Math.max(0, (int) ((voxel - REACH) / BRICK));
  }

  private int high(double voxel, int axis) {
    return Math.min(size[axis] - 1, (int) ((voxel + REACH + 1) / BRICK));
  }

  private float[] distancesAt(int place) {
    int row = place / size[0];
    int slice = row / size[1];
    Vec3 corner = new Vec3(place % size[0], row % size[1], slice);
    Vec3 brickCornerM = cornerM.plus(corner.times(BRICK * voxelM));
    float[] sums = new float[VOLUME];
    float[] weights = new float[VOLUME];
    for (RangeView view : witnesses(brickCornerM)) {
      view.fuse(brickCornerM, voxelM, sums, weights);
    }
    for (int i = 0; i < VOLUME; i++) {
      sums[i] = weights[i] > 0 ? sums[i] / weights[i] : Float.NaN;
    }
    return sums;
  }

  /** A bounded number of views, spread over the survey; those with a clear sight come first. */
  private List<RangeView> witnesses(Vec3 brickCornerM) {
    Vec3 centreM = brickCornerM.plus(new Vec3(1, 1, 1).times(0.5 * BRICK * voxelM));
    List<RangeView> clear = new ArrayList<>();
    List<RangeView> doubtful = new ArrayList<>();
    for (RangeView view : views) {
      RangeView.Sight sight = view.sightOf(centreM, voxelM);
      if (sight != RangeView.Sight.NONE) {
        (sight == RangeView.Sight.CLEAR ? clear : doubtful).add(view);
      }
    }
    return Stream.concat(
            Subsample.middles(clear, MOST_WITNESSES).stream(),
            Subsample.middles(doubtful, MOST_WITNESSES - clear.size()).stream())
        .toList();
  }

  private Surface assemble(List<Brick> kept) {
    Bricks bricks =
        new Bricks(size[0], size[1], size[2], kept.stream().mapToInt(Brick::place).toArray());
    float[] distances = new float[kept.size() * VOLUME];
    float[] footprints = new float[kept.size()];
    for (int brick = 0; brick < kept.size(); brick++) {
      System.arraycopy(kept.get(brick).distances(), 0, distances, brick * VOLUME, VOLUME);
      footprints[brick] = kept.get(brick).finestFootprint();
    }
    for (int brick = 0; brick < kept.size(); brick++) {
      bricks.stitch(distances, brick);
    }
    return new Surface(cornerM, voxelM, bricks, bricks.grid(distances, footprints));
  }
}

package nerfvio.estimator.place;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;
import nerfvio.estimator.geometry.Vec3;

/**
 * Correlative scan matching (Olson, 2009): scores a stretch at every position and heading in one
 * block of a plan. For one heading, the scores of all positions are a sum of shifted copies of the
 * plan, one for each point. One thread uses an instance.
 */
final class BlockSweep {
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final double CELL_M = Stretch.VOXEL_M;
  private static final int SIDE = (int) (SitePlan.BLOCK_VOXELS * Occupancy.VOXEL_M / CELL_M + 0.5);
  private static final int MARGIN = (int) (Stretch.REACH_M / CELL_M) + 1;
  private static final int STRIDE = SIDE + 2 * MARGIN;
  private static final int LAYERS = (int) ((Stretch.HIGHEST_M - Stretch.LOWEST_M) / CELL_M) + 1;
  private static final int HEADINGS = 120;
  private static final int PEAKS = 8;
  private static final double DISTINCT_M = 1;

  /** The scores of the block and its margin, layer by layer. */
  private final float[] window = new float[LAYERS * STRIDE * STRIDE];

  /** Whether the survey saw free space at a position, without which no camera is put there. */
  private final boolean[] isOpen = new boolean[SIDE * SIDE];

  private final float[] sums = new float[SIDE];
  private final float[] best = new float[SIDE * SIDE];
  private final int[] bestHeading = new int[SIDE * SIDE];

  /** The block's few best placements, which lie apart. */
  List<Placement> peaks(List<Vec3> points, Occupancy plan, SitePlan.Block block) {
    fillWindow(plan, block.cornerM());
    int[] rows =
        IntStream.range(0, SIDE)
            .filter(row -> IntStream.range(0, SIDE).anyMatch(x -> isOpen[row * SIDE + x]))
            .toArray();
    Arrays.fill(best, 0);
    for (int heading = 0; heading < HEADINGS; heading++) {
      int[] offsets = offsets(points, yawRad(heading));
      for (int row : rows) {
        sweepRow(offsets, row, heading);
      }
    }
    List<Placement> peaks = new ArrayList<>();
    IntStream.range(0, best.length)
        .filter(cell -> isOpen[cell] && best[cell] > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(cell -> -best[cell]))
        .map(cell -> placement(block, cell))
        .filter(next -> peaks.stream().allMatch(peak -> peak.distanceM(next) > DISTINCT_M))
        .limit(PEAKS)
        .forEachOrdered(peaks::add);
    return peaks;
  }

  private void fillWindow(Occupancy plan, Vec3 cornerM) {
    Arrays.fill(isOpen, false);
    for (int y = -MARGIN; y < SIDE + MARGIN; y++) {
      for (int x = -MARGIN; x < SIDE + MARGIN; x++) {
        for (int layer = 0; layer < LAYERS; layer++) {
          byte state =
              plan.at(
                  cornerM.x() + (x + 0.25) * CELL_M,
                  cornerM.y() + (y + 0.25) * CELL_M,
                  cornerM.z() + Stretch.LOWEST_M + (layer + 0.5) * CELL_M);
          window[(layer * STRIDE + y + MARGIN) * STRIDE + x + MARGIN] = Placement.SCORES[state];
          if (state == Occupancy.FREE && Math.min(x, y) >= 0 && Math.max(x, y) < SIDE) {
            isOpen[y * SIDE + x] = true;
          }
        }
      }
    }
  }

  /** Each point's index in the window, for a stretch at the block's first cell. */
  private static int[] offsets(List<Vec3> points, double yawRad) {
    double cos = Math.cos(yawRad) / CELL_M;
    double sin = Math.sin(yawRad) / CELL_M;
    int[] offsets = new int[points.size()];
    for (int i = 0; i < offsets.length; i++) {
      Vec3 point = points.get(i);
      int x = (int) Math.round(cos * point.x() - sin * point.y());
      int y = (int) Math.round(sin * point.x() + cos * point.y());
      int layer = (int) ((point.z() - Stretch.LOWEST_M) / CELL_M);
      offsets[i] = (layer * STRIDE + y + MARGIN) * STRIDE + x + MARGIN;
    }
    return offsets;
  }

  private void sweepRow(int[] offsets, int row, int heading) {
    for (int x = 0; x < SIDE; x += FLOATS.length()) {
      FloatVector sum = FloatVector.zero(FLOATS);
      for (int offset : offsets) {
        sum = sum.add(FloatVector.fromArray(FLOATS, window, offset + row * STRIDE + x));
      }
      sum.intoArray(sums, x);
    }
    for (int x = 0; x < SIDE; x++) {
      if (sums[x] > best[row * SIDE + x]) {
        best[row * SIDE + x] = sums[x];
        bestHeading[row * SIDE + x] = heading;
      }
    }
  }

  private Placement placement(SitePlan.Block block, int cell) {
    int row = cell / SIDE;
    return new Placement(
        block.cornerM().plus(new Vec3(cell % SIDE + 0.25, row + 0.25, 0).times(CELL_M)),
        yawRad(bestHeading[cell]));
  }

  private static double yawRad(int heading) {
    return 2 * Math.PI * heading / HEADINGS;
  }
}

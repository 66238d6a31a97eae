package nerfvio.estimator.place;

import static nerfvio.estimator.place.Occupancy.VOXEL_M;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;

/**
 * A whole site's occupancy in a level frame, cut into square blocks of floor. One thread uses an
 * instance.
 */
public final class SitePlan {
  static final int BLOCK_VOXELS = 128;

  /** A floor has at least this many voxels in a block, and this share of the largest floor's. */
  private static final int MIN_FLOOR_VOXELS = 100;

  private static final double MIN_FLOOR_SHARE = 0.3;

  /** A tile's occupancy, in a frame whose z axis is up. */
  public record Part(WarpedTransform mapFromGrid, Supplier<Occupancy> occupancy) {}

  /** A square of floor, by its lowest corner. */
  record Block(Vec3 cornerM) {}

  private final Se3 mapFromPlan;
  private final Occupancy occupancy = new Occupancy();
  private final List<Block> blocks;

  /** Takes at least one part, and holds only one part's voxels at a time. */
  public SitePlan(List<Part> parts) {
    mapFromPlan = parts.get(0).mapFromGrid().rigid();
    for (Part part : parts) {
      WarpedTransform planFromGrid =
          WarpedTransform.of(mapFromPlan.inverse()).times(part.mapFromGrid());
      part.occupancy()
          .get()
          .forEachKnown(
              (x, y, z, state) ->
                  add(
                      Voxel.of(planFromGrid.apply(new Voxel(x, y, z).centre(VOXEL_M)), VOXEL_M),
                      state));
    }
    blocks = findBlocks();
  }

  Se3 mapFromPlan() {
    return mapFromPlan;
  }

  Occupancy occupancy() {
    return occupancy;
  }

  List<Block> blocks() {
    return blocks;
  }

  private void add(Voxel voxel, byte state) {
    if (state == Occupancy.SURFACE && occupancy.get(voxel.x(), voxel.y(), voxel.z()) != state) {
      for (int z = -2; z <= 2; z++) {
        for (int y = -2; y <= 2; y++) {
          for (int x = -2; x <= 2; x++) {
            int square = x * x + y * y + z * z;
            if (square <= 5) {
              occupancy.raise(
                  voxel.x() + x,
                  voxel.y() + y,
                  voxel.z() + z,
                  square <= 2 ? Occupancy.BESIDE : Occupancy.NEAR);
            }
          }
        }
      }
    }
    occupancy.raise(voxel.x(), voxel.y(), voxel.z(), state);
  }

  /** A floor is a height at which many surface voxels have free space above them. */
  private List<Block> findBlocks() {
    List<Voxel> floor = new ArrayList<>();
    occupancy.forEachKnown(
        (x, y, z, state) -> {
          if (state == Occupancy.SURFACE && occupancy.get(x, y, z + 4) == Occupancy.FREE) {
            floor.add(new Voxel(x, y, z));
          }
        });
    int left = floor.stream().mapToInt(Voxel::x).min().orElse(0);
    int front = floor.stream().mapToInt(Voxel::y).min().orElse(0);
    Map<Voxel, Integer> counts = new HashMap<>();
    for (Voxel voxel : floor) {
      counts.merge(
          new Voxel(
              left + (voxel.x() - left) / BLOCK_VOXELS * BLOCK_VOXELS,
              front + (voxel.y() - front) / BLOCK_VOXELS * BLOCK_VOXELS,
              voxel.z()),
          1,
          Integer::sum);
    }
    List<Voxel> chosen = new ArrayList<>();
    counts.keySet().stream()
        .filter(level -> counts.getOrDefault(level, 0) >= MIN_FLOOR_VOXELS)
        .sorted(Comparator.<Voxel>comparingInt(level -> -counts.getOrDefault(level, 0)))
        .filter(level -> chosen.stream().noneMatch(larger -> hides(larger, level, counts)))
        .forEachOrdered(chosen::add);
    return chosen.stream()
        .map(level -> new Block(new Vec3(level.x(), level.y(), level.z() + 0.5).times(VOXEL_M)))
        .toList();
  }

  /** Whether a level is only a larger floor's thickness, or furniture on it. */
  private static boolean hides(Voxel larger, Voxel level, Map<Voxel, Integer> counts) {
    int rise = level.z() - larger.z();
    return larger.x() == level.x()
        && larger.y() == level.y()
        && (Math.abs(rise) <= 2
            || (Math.abs(rise) * VOXEL_M < Stretch.HIGHEST_M
                && counts.getOrDefault(level, 0)
                    < MIN_FLOOR_SHARE * counts.getOrDefault(larger, 0)));
  }
}

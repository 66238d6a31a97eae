package nerfvio.models.field;

import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;

/** The field's geometry: a signed distance grid that is aligned with the map's axes. */
public record Surface(Vec3 cornerM, double voxelM, Bricks bricks, DistanceGrid grid) {
  /** Converts a point in the map's frame to voxels from the grid's corner. */
  Vec3 inGrid(Vec3 pointInMap) {
    return pointInMap.minus(cornerM).times(1 / voxelM);
  }
}

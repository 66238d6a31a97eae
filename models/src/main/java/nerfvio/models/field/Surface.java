package nerfvio.models.field;

import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;

/** The field's geometry: a signed distance grid that is aligned with the map's axes. */
public record Surface(Vec3 cornerM, double voxelM, Bricks bricks, DistanceGrid grid) {
  public boolean hasBrickAt(Vec3 pointInMap) {
    Vec3 voxel = inGrid(pointInMap);
    return bricks.indexOf(
            (int) Math.floor(voxel.x()), (int) Math.floor(voxel.y()), (int) Math.floor(voxel.z()))
        >= 0;
  }

  /** Converts a point in the map's frame to voxels from the grid's corner. */
  Vec3 inGrid(Vec3 pointInMap) {
    return pointInMap.minus(cornerM).times(1 / voxelM);
  }
}

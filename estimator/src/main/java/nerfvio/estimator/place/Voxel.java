package nerfvio.estimator.place;

import nerfvio.estimator.geometry.Vec3;

/** The index of a cube in a grid that has a corner at the origin. */
public record Voxel(int x, int y, int z) {
  public static Voxel of(Vec3 point, double sideM) {
    return new Voxel(
        (int) Math.floor(point.x() / sideM),
        (int) Math.floor(point.y() / sideM),
        (int) Math.floor(point.z() / sideM));
  }

  public Vec3 centre(double sideM) {
    return new Vec3(x + 0.5, y + 0.5, z + 0.5).times(sideM);
  }

  @Override
  public int hashCode() {
    return (x * 1009 + y) * 1013 + z;
  }
}

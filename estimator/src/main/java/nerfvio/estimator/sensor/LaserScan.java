package nerfvio.estimator.sensor;

import nerfvio.estimator.geometry.Vec3;

/**
 * A laser scan or another model of a site, in metres.
 *
 * @param originM the offset that is added to each position, because floats are too coarse for large
 *     coordinates
 * @param positions x, y and z of each vertex
 * @param triangles three vertex indices for each triangle; empty for a point cloud
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record LaserScan(Vec3 originM, float[] positions, byte[] greys, int[] triangles) {
  public static final int MAX_VERTICES = 20_000_000;
  public static final int MAX_TRIANGLES = 20_000_000;

  /** Returns a vertex's position relative to {@link #originM}. */
  public Vec3 position(int vertex) {
    return new Vec3(positions[3 * vertex], positions[3 * vertex + 1], positions[3 * vertex + 2]);
  }
}

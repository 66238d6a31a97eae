package nerfvio.models.mesh;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.Locale;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.sensor.LaserScan;
import nerfvio.models.field.TileContent;

/**
 * A triangle mesh with a grey value at each vertex, in a bounding volume hierarchy (BVH). The
 * hierarchy is implicit: node n has the children 2n and 2n + 1, which each take half of its range
 * of triangles. Only the triangles' order therefore needs storing.
 */
public final class Mesh implements TileContent {
  static final int LEAF_TRIANGLES = 4;

  final float[] positions;
  final byte[] greys;
  final int[] triangles;

  /** Each node's bounding box: its minimum x, y and z, and then its maximum. */
  final float[] boxes;

  /** The triangles must be in {@link BvhOrder}, and their vertex indices must be valid. */
  public Mesh(float[] positions, byte[] greys, int[] triangles) {
    this.positions = positions;
    this.greys = greys;
    this.triangles = triangles;
    int leaves = 1;
    while (leaves * LEAF_TRIANGLES < size()) {
      leaves *= 2;
    }
    boxes = new float[6 * 2 * leaves];
    computeBoxes(1, 0, size());
  }

  /** Builds a mesh relative to the scan's origin. A point cloud is triangulated first. */
  public static Mesh of(LaserScan given) {
    LaserScan scan = given.triangles().length > 0 ? given : CloudMesher.triangulate(given);
    require(scan.triangles().length > 0, "its points form no surface");
    return new Mesh(scan.positions(), scan.greys(), BvhOrder.of(scan));
  }

  /** The mesh as a scan in the tile's frame. */
  public LaserScan scan() {
    return new LaserScan(Vec3.ZERO, positions, greys, triangles);
  }

  int size() {
    return triangles.length / 3;
  }

  public Vec3 extentM() {
    return new Vec3(boxes[9], boxes[10], boxes[11]).minus(new Vec3(boxes[6], boxes[7], boxes[8]));
  }

  @Override
  public MapRenderer newRenderer() {
    return new MeshRenderer(this);
  }

  @Override
  public String describe() {
    Vec3 extent = extentM();
    return String.format(
        Locale.ROOT,
        "mesh: %.1f x %.1f x %.1f m, %,d triangles",
        extent.x(),
        extent.y(),
        extent.z(),
        size());
  }

  private void computeBoxes(int node, int from, int to) {
    Arrays.fill(boxes, 6 * node, 6 * node + 3, Float.MAX_VALUE);
    Arrays.fill(boxes, 6 * node + 3, 6 * node + 6, -Float.MAX_VALUE);
    if (to - from <= LEAF_TRIANGLES) {
      for (int corner = 3 * from; corner < 3 * to; corner++) {
        include(node, positions, 3 * triangles[corner]);
      }
      return;
    }
    int middle = (from + to) >>> 1;
    computeBoxes(2 * node, from, middle);
    computeBoxes(2 * node + 1, middle, to);
    for (int corner = 0; corner < 4; corner++) {
      include(node, boxes, 12 * node + 3 * corner);
    }
  }

  private void include(int node, float[] points, int at) {
    for (int axis = 0; axis < 3; axis++) {
      boxes[6 * node + axis] = Math.min(boxes[6 * node + axis], points[at + axis]);
      boxes[6 * node + 3 + axis] = Math.max(boxes[6 * node + 3 + axis], points[at + axis]);
    }
  }
}

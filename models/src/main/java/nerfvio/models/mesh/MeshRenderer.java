package nerfvio.models.mesh;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;

/** Casts rays at a mesh, on the CPU. Triangles are two-sided. */
final class MeshRenderer implements MapRenderer {
  private static final float NEAREST_M = 0.02f;
  private static final float MISSED = Float.POSITIVE_INFINITY;

  /** This barycentric tolerance keeps rounding from opening cracks between triangles. */
  private static final float OVERLAP = 1e-3f;

  private final Mesh mesh;
  private final float[] origin = new float[3];
  private final float[] direction = new float[3];
  private final float[] inverse = new float[3];

  /** For each axis, the offset in a node's box of the face that the ray meets first. */
  private final int[] nearSide = new int[3];

  private float depthM;
  private float grey;

  MeshRenderer(Mesh mesh) {
    this.mesh = mesh;
  }

  @Override
  public void render(Se3 mapFromCamera, RayBatch rays) {
    Mat3 rotation = mapFromCamera.rotation().matrix();

    for (int i = 0; i < rays.size(); i++) {
      Vec3 ray = rotation.times(new Vec3(rays.x[i], rays.y[i], 1));
      for (int axis = 0; axis < 3; axis++) {
        origin[axis] = (float) mapFromCamera.translation().get(axis);
        direction[axis] = (float) ray.get(axis);
        inverse[axis] = 1 / (Math.abs(direction[axis]) > 1e-12f ? direction[axis] : 1e-12f);
        nearSide[axis] = inverse[axis] < 0 ? axis + 3 : axis;
      }
      depthM = MISSED;
      if (ray.isFinite()) {
        visit(1, 0, mesh.size());
      }
      boolean isHit = depthM < MISSED;
      rays.grey[i] = isHit ? grey : 0;
      rays.depthM[i] = isHit ? depthM : 0;
      rays.opacity[i] = isHit ? 1 : 0;
    }
  }

  /** Visits the nearer child first, since a hit there may cull the other child. */
  private void visit(int node, int from, int to) {
    if (to - from <= Mesh.LEAF_TRIANGLES) {
      for (int triangle = from; triangle < to; triangle++) {
        intersect(triangle);
      }
      return;
    }
    int middle = (from + to) >>> 1;
    float leftM = entryM(2 * node);
    float rightM = entryM(2 * node + 1);
    boolean isLeftFirst = leftM <= rightM;
    if (isLeftFirst && leftM < depthM) {
      visit(2 * node, from, middle);
    }
    if (rightM < depthM) {
      visit(2 * node + 1, middle, to);
    }
    if (!isLeftFirst && leftM < depthM) {
      visit(2 * node, from, middle);
    }
  }

  /**
   * Returns the depth at which the ray enters a node's box, by the slab test. The comparisons are
   * written out, since Math.max is slowed by its handling of NaN.
   */
  private float entryM(int node) {
    float enter = 0;
    float leave = MISSED;
    for (int axis = 0; axis < 3; axis++) {
      float near = (mesh.boxes[6 * node + nearSide[axis]] - origin[axis]) * inverse[axis];
      float far =
          (mesh.boxes[6 * node + 2 * axis + 3 - nearSide[axis]] - origin[axis]) * inverse[axis];
      enter = near > enter ? near : enter;
      leave = far < leave ? far : leave;
    }
    return enter <= leave * 1.00001f ? enter : MISSED;
  }

  /** Solves origin + t direction = a + u (b − a) + v (c − a), by Möller and Trumbore's method. */
  private void intersect(int triangle) {
    float[] p = mesh.positions;
    int a = 3 * mesh.triangles[3 * triangle];
    int b = 3 * mesh.triangles[3 * triangle + 1];
    int c = 3 * mesh.triangles[3 * triangle + 2];
    Vec3 toB = new Vec3(p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]);
    Vec3 toC = new Vec3(p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]);
    Vec3 toOrigin = new Vec3(origin[0] - p[a], origin[1] - p[a + 1], origin[2] - p[a + 2]);
    Vec3 ray = new Vec3(direction[0], direction[1], direction[2]);
    Vec3 across = ray.cross(toC);
    Vec3 along = toOrigin.cross(toB);
    double scale = 1 / toB.dot(across);
    double u = toOrigin.dot(across) * scale;
    double v = ray.dot(along) * scale;
    double t = toC.dot(along) * scale;
    if (u >= -OVERLAP && v >= -OVERLAP && u + v <= 1 + OVERLAP && t > NEAREST_M && t < depthM) {
      depthM = (float) t;
      grey = (float) (((1 - u - v) * greyAt(a) + u * greyAt(b) + v * greyAt(c)) / 255);
    }
  }

  private int greyAt(int position) {
    return mesh.greys[position / 3] & 0xff;
  }
}

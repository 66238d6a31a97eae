package nerfvio.estimator.graph;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A point in anchored inverse-depth form: (x/z, y/z, 1/z) in the camera of an anchor pose. The form
 * stays well defined at infinity and with no baseline. A factor may depend on one landmark at most.
 */
public final class Landmark extends VectorVariable {
  private final PoseVariable anchor;

  public Landmark(PoseVariable anchor, Vec2 normalized, double inverseDepth) {
    super(new Vec3(normalized.x(), normalized.y(), inverseDepth));
    this.anchor = anchor;
  }

  PoseVariable anchor() {
    return anchor;
  }

  public double inverseDepth() {
    return value().z();
  }

  /**
   * Returns the landmark's direction in a camera's frame. The anchor must be a camera's pose too.
   */
  public Vec3 rayFrom(PoseVariable camera) {
    return new LandmarkView(camera, this, Se3.IDENTITY).scaledPoint();
  }
}

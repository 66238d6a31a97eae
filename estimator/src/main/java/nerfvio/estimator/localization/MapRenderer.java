package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** Renders a map from a pose. An instance owns its workspace, so one thread uses it. */
public interface MapRenderer {
  /** Fills in the batch's grey values, depths and opacities. */
  void render(Se3 mapFromCamera, RayBatch rays);

  /** How much the surface at a point counts in a fix: 1, or less if it has been seen to move. */
  default double weightAt(Vec3 pointInMap) {
    return 1;
  }
}

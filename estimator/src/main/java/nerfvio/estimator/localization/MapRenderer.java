package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Se3;

/** Renders a map from a pose. An instance owns its workspace, so one thread uses it. */
public interface MapRenderer {
  /** Fills in the batch's grey values, depths and opacities. */
  void render(Se3 mapFromCamera, RayBatch rays);
}

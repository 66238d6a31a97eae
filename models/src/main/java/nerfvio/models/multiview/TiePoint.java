package nerfvio.models.multiview;

import java.util.List;
import nerfvio.estimator.geometry.Vec2;

/**
 * A corner of one keyframe, and where others show it.
 *
 * @param normalized its place on that keyframe's normalised image plane
 * @param sigma that of its measured inverse depth
 */
record TiePoint(
    int keyframe, Vec2 normalized, double inverseDepth, double sigma, List<Sighting> sightings) {
  record Sighting(int keyframe, Vec2 normalized) {}
}

package nerfvio.models.multiview;

import java.util.List;
import nerfvio.estimator.geometry.Vec2;

/**
 * A corner of one keyframe, and its observations in other keyframes.
 *
 * @param normalized the corner on that keyframe's normalised image plane
 * @param sigma the standard deviation of the measured inverse depth
 */
record TiePoint(
    int keyframe,
    Vec2 normalized,
    double inverseDepth,
    double sigma,
    List<Observation> observations) {
  record Observation(int keyframe, Vec2 normalized) {}
}

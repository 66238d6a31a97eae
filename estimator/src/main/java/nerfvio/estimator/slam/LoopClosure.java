package nerfvio.estimator.slam;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;

/**
 * A loop closure: a keyframe that sees the same place as an earlier one.
 *
 * @param earlierFromLater the relative pose of the two cameras, accurate to a few centimetres
 */
record LoopClosure(
    int earlier,
    int later,
    Se3 earlierFromLater,
    List<LoopClosure.Correspondence> correspondences) {
  /**
   * Two tracks that were matched as the same corner, and the corner's pixel in the earlier
   * keyframe.
   */
  record Correspondence(long earlierId, long laterId, Vec2 pixelInEarlier) {}
}

package nerfvio.estimator.slam;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;

/**
 * A keyframe that sees the place of an earlier one again.
 *
 * @param earlierFromLater between the two cameras, good to a few centimetres
 */
record LoopClosure(int earlier, int later, Se3 earlierFromLater, List<LoopClosure.Tie> ties) {
  /** Two tracks of one corner, and where the earlier keyframe saw it. */
  record Tie(long earlierId, long laterId, Vec2 pixelInEarlier) {}
}

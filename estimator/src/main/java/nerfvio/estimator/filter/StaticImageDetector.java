package nerfvio.estimator.filter;

import nerfvio.estimator.tracking.CornerSet;

/**
 * Measures how long the corners have had no disparity. An image with too few corners counts as
 * moving.
 */
final class StaticImageDetector {
  private static final int MIN_CORNERS = 15;
  private static final double STILL_PX = 1;

  private CornerSet reference = CornerSet.EMPTY;
  private long sinceNs;

  /** Must be called once for each frame, in order. */
  long stillForNs(long frameNs, CornerSet corners) {
    CornerSet.Overlap overlap = corners.overlap(reference);
    if (overlap.count() < MIN_CORNERS
        || 2 * overlap.count() < corners.size()
        || overlap.medianShiftPx() > STILL_PX) {
      reference = corners;
      sinceNs = frameNs;
    }
    return frameNs - sinceNs;
  }
}

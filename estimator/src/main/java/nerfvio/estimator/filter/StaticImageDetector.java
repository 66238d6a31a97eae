package nerfvio.estimator.filter;

import nerfvio.estimator.tracking.CornerSet;

/** Tells for how long the image has not moved. A blind one counts as moving. */
final class StaticImageDetector {
  private static final int MIN_CORNERS = 15;
  private static final double STILL_PX = 1;

  private CornerSet reference = CornerSet.EMPTY;
  private long sinceNs;

  /** Takes each frame in turn. */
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

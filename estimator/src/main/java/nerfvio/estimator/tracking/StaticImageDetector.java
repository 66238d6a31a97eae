package nerfvio.estimator.tracking;

import nerfvio.estimator.sensor.Nanos;

/**
 * Measures how long the corners have had no disparity. An image with too few corners counts as
 * moving.
 */
public final class StaticImageDetector {
  /** A view is still after this long. */
  public static final long MIN_STILL_NS = Nanos.ofSeconds(0.19);

  private static final int MIN_CORNERS = 15;
  private static final double STILL_PX = 1;

  private CornerSet reference = CornerSet.EMPTY;
  private long sinceNs;

  /** Must be called once for each frame, in order. */
  public long stillForNs(long frameNs, CornerSet corners) {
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

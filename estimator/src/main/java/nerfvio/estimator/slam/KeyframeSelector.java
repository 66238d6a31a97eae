package nerfvio.estimator.slam;

import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Decides which frames become keyframes: more when the view changes fast, and few at rest or in an
 * area that was visited before.
 */
final class KeyframeSelector {
  private static final double MIN_INTERVAL_S = 0.08;
  private static final double INTERVAL_S = 0.28;
  private static final double REVISIT_INTERVAL_S = 0.9;
  private static final double STILL_INTERVAL_S = 1.5;
  private static final double MIN_SHIFT_PX = 5;

  /**
   * If a smaller fraction of the last keyframe's corners survives, the next keyframe is due at
   * once.
   */
  private static final double MIN_KEPT_SHARE = 0.6;

  /** A keyframe is postponed by up to this long to wait for a frame with depth. */
  private static final double DEPTH_WAIT_S = 0.15;

  private CornerSet keyCorners = CornerSet.EMPTY;
  private long keyNs;
  private boolean hasSeenDepth;
  private boolean hasSelected;

  boolean selects(long frameNs, CornerSet corners, boolean hasDepth, boolean isRevisit) {
    hasSeenDepth |= hasDepth;
    double intervalS = isRevisit ? REVISIT_INTERVAL_S : INTERVAL_S;
    if (hasSelected && !isDue(Nanos.toSeconds(frameNs - keyNs), intervalS, corners, hasDepth)) {
      return false;
    }
    keyCorners = corners;
    keyNs = frameNs;
    hasSelected = true;
    return true;
  }

  private boolean isDue(double sinceS, double intervalS, CornerSet corners, boolean hasDepth) {
    CornerSet.Overlap overlap = corners.overlap(keyCorners);
    if (overlap.count() < MIN_KEPT_SHARE * keyCorners.size()
        && keyCorners.size() >= KeyframeObservations.MIN_SHARED) {
      return sinceS >= MIN_INTERVAL_S;
    }
    boolean isStill = overlap.medianShiftPx() < MIN_SHIFT_PX;
    return sinceS
        >= (isStill ? STILL_INTERVAL_S : intervalS)
            + (hasSeenDepth && !hasDepth ? DEPTH_WAIT_S : 0);
  }
}

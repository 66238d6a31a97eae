package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.sensor.Nanos;

/**
 * Bounds the sum of the last seconds' corrections. Fixes on a shelf that slides each pass the gate,
 * and together would drag the pose along.
 */
final class DragMonitor {
  private static final long HORIZON_NS = Nanos.ofSeconds(2);

  /** The first fixes after an anchor still correct its error. */
  private static final long SETTLING_NS = Nanos.ofSeconds(1.5);

  private static final double SLACK_M = 0.05;
  private static final double SLACK_RAD = Math.toRadians(1);
  private static final double DRIFT_SHARE = 0.025;
  private static final double DRIFT_RAD_PER_M = Math.toRadians(0.3);

  /**
   * A fix this near to its prediction shows a filter that has learned its own error, such as its
   * scale.
   */
  private static final double FOLLOWED_M = 0.015;

  /** A drag is over only within this share of the slack, since odometry was dragged along too. */
  private static final double RELEASE_SHARE = 0.5;

  /** Ties that lie this close in time show a step of odometry, and not its drift. */
  private static final long STEP_NS = Nanos.ofSeconds(0.25);

  private static final int MAX_KEPT = 128;

  private record Tie(long frameNs, double pathM, Se3 mapFromOdom) {}

  private final List<Tie> ties = new ArrayList<>();
  private long settledNs = Long.MAX_VALUE;
  private boolean isDragging;
  private boolean isNewestFollowed;
  private boolean isTieFollowed;

  /** Takes the prediction for a frame that a precise fix has verified. */
  void add(long frameNs, double pathM, Se3 mapFromCamera, Se3 odomFromCamera) {
    settledNs = Math.min(settledNs, frameNs + SETTLING_NS);
    if (frameNs < settledNs) {
      return;
    }
    if (hasOdometryStepped(frameNs, mapFromCamera, odomFromCamera)) {
      ties.clear();
    }
    isTieFollowed = isNewestFollowed;
    ties.add(new Tie(frameNs, pathM, mapFromCamera.times(odomFromCamera.inverse())));
    while (ties.size() > MAX_KEPT || frameNs - ties.get(0).frameNs > HORIZON_NS) {
      ties.remove(0);
    }
  }

  /**
   * The last tie's fix cannot have moved the pose by twice its distance from the prediction. Such a
   * step is odometry's own, so the earlier ties no longer measure what the fixes do.
   */
  private boolean hasOdometryStepped(long frameNs, Se3 mapFromCamera, Se3 odomFromCamera) {
    if (ties.isEmpty() || !isTieFollowed) {
      return false;
    }
    Tie last = ties.get(ties.size() - 1);
    return frameNs - last.frameNs < STEP_NS
        && last.mapFromOdom.times(odomFromCamera).distanceTo(mapFromCamera) > 2 * FOLLOWED_M;
  }

  /** Whether it is refusing fixes that have already pulled the pose along. */
  boolean isDragging() {
    return isDragging;
  }

  void clear() {
    ties.clear();
    isDragging = false;
    isNewestFollowed = false;
    settledNs = Long.MAX_VALUE;
  }

  /** Whether a fix lies further from the oldest tie than odometry can have drifted since. */
  boolean drags(Se3 mapFromCamera, UncertainPose predicted, Se3 odomFromCamera, double pathM) {
    isNewestFollowed = !isDragging && predicted.pose().distanceTo(mapFromCamera) < FOLLOWED_M;
    if (ties.isEmpty() || isNewestFollowed) {
      return false;
    }
    Tie tie = ties.get(0);
    Se3 carried = tie.mapFromOdom.times(odomFromCamera);
    double sinceM = pathM - tie.pathM;
    double share = isDragging ? RELEASE_SHARE : 1;
    boolean isBeyond =
        carried.distanceTo(mapFromCamera)
                > share * SLACK_M + DRIFT_SHARE * sinceM + predicted.covariance().positionRmsM()
            || carried.angleToRad(mapFromCamera)
                > share * SLACK_RAD
                    + DRIFT_RAD_PER_M * sinceM
                    + predicted.covariance().orientationRmsRad();
    // A single step of the fixes has pulled nothing along.
    isDragging = isBeyond && (isDragging || carried.distanceTo(predicted.pose()) > FOLLOWED_M);
    return isBeyond;
  }
}

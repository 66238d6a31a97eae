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

  private static final int MAX_KEPT = 128;

  private record Tie(long frameNs, double pathM, Se3 mapFromOdom) {}

  private final List<Tie> ties = new ArrayList<>();
  private long settledNs = Long.MAX_VALUE;
  private boolean isDragging;

  /** Takes the prediction for a frame that a precise fix has verified. */
  void add(long frameNs, double pathM, Se3 mapFromCamera, Se3 odomFromCamera) {
    settledNs = Math.min(settledNs, frameNs + SETTLING_NS);
    if (frameNs < settledNs) {
      return;
    }
    ties.add(new Tie(frameNs, pathM, mapFromCamera.times(odomFromCamera.inverse())));
    while (ties.size() > MAX_KEPT || frameNs - ties.get(0).frameNs > HORIZON_NS) {
      ties.remove(0);
    }
  }

  /** Whether it is refusing fixes that have already pulled the pose along. */
  boolean isDragging() {
    return isDragging;
  }

  void clear() {
    ties.clear();
    isDragging = false;
    settledNs = Long.MAX_VALUE;
  }

  /** Whether a fix lies further from the oldest tie than odometry can have drifted since. */
  boolean drags(Se3 mapFromCamera, UncertainPose predicted, Se3 odomFromCamera, double pathM) {
    if (ties.isEmpty()
        || (!isDragging && predicted.pose().distanceTo(mapFromCamera) < FOLLOWED_M)) {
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

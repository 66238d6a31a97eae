package nerfvio.estimator.diagnosis;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * Detects that the filter's estimate of the lens has moved further from the stated one than any
 * calibration errs. It compares the rays of the tracked corners, which follow the estimated lens,
 * so it tests only the parts of the image that were observed. One thread uses an instance.
 */
final class LearnedLensCheck {
  /**
   * The tolerated relative change of the rays' angles from the optical axis. A factory calibration
   * is within a fifth of this.
   */
  private static final double TOLERANCE = 0.05;

  /** Near the axis, a small shift of the principal point is a large fraction of an angle. */
  private static final double MIN_ANGLE_RAD = 0.35;

  private static final int MIN_CORNERS = 20;
  private static final long PERIOD_NS = Nanos.ofSeconds(0.5);
  private static final int CHECKS_TO_SUSPECT = 3;

  private final Camera stated;
  private long nextCheckNs = Long.MIN_VALUE;
  private int failedChecks;
  private Optional<Finding> finding = Optional.empty();

  LearnedLensCheck(Camera stated) {
    this.stated = stated;
  }

  void addFrame(long frameNs, CornerSet corners) {
    if (frameNs < nextCheckNs || corners.size() < MIN_CORNERS) {
      return;
    }
    nextCheckNs = frameNs + PERIOD_NS;
    double changeSquares = 0;
    double angleSquares = 0;
    for (TrackedCorner corner : corners.list()) {
      double statedRad = Math.atan(stated.unproject(corner.pixel()).norm());
      if (Double.isFinite(statedRad)) {
        changeSquares += Math.pow(Math.atan(corner.normalized().norm()) - statedRad, 2);
        angleSquares += Math.pow(Math.max(statedRad, MIN_ANGLE_RAD), 2);
      }
    }
    boolean isFarOff = changeSquares > TOLERANCE * TOLERANCE * angleSquares;
    failedChecks = isFarOff ? Math.min(failedChecks + 1, CHECKS_TO_SUSPECT) : 0;
    finding = failedChecks < CHECKS_TO_SUSPECT ? Optional.empty() : Optional.of(newFinding());
  }

  /** Returns a finding for as long as the estimated lens stays far from the stated one. */
  Optional<Finding> finding() {
    return finding;
  }

  private Finding newFinding() {
    return new Finding(
        String.format(
            Locale.ROOT,
            "the filter has had to change the lens by over %.0f%%, and may not have found the right one; check the focal length of %.0f px, distortion_model, and the image size that was calibrated",
            100 * TOLERANCE,
            stated.fx()),
        false);
  }
}

package nerfvio.estimator.diagnosis;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * Notices a filter that has had to bend the stated lens further than any calibration errs. The
 * corners' rays follow the learned lens, so they show it, and only where the image has measured it.
 * One thread uses an instance.
 */
final class LearnedLensCheck {
  /** Of the rays' angles from the axis. A factory's calibration is within a fifth of this. */
  private static final double TOLERANCE = 0.05;

  /** Near the axis, a small shift of the principal point is a large share of an angle. */
  private static final double MIN_ANGLE_RAD = 0.35;

  private static final int MIN_CORNERS = 20;
  private static final long PERIOD_NS = Nanos.ofSeconds(0.5);
  private static final int LOOKS_TO_SUSPECT = 3;

  private final Camera stated;
  private long nextLookNs = Long.MIN_VALUE;
  private int bentLooks;
  private Optional<Finding> finding = Optional.empty();

  LearnedLensCheck(Camera stated) {
    this.stated = stated;
  }

  void addFrame(long frameNs, CornerSet corners) {
    if (frameNs < nextLookNs || corners.size() < MIN_CORNERS) {
      return;
    }
    nextLookNs = frameNs + PERIOD_NS;
    double changeSquares = 0;
    double angleSquares = 0;
    for (TrackedCorner corner : corners.list()) {
      double statedRad = Math.atan(stated.unproject(corner.pixel()).norm());
      if (Double.isFinite(statedRad)) {
        changeSquares += Math.pow(Math.atan(corner.normalized().norm()) - statedRad, 2);
        angleSquares += Math.pow(Math.max(statedRad, MIN_ANGLE_RAD), 2);
      }
    }
    boolean isBent = changeSquares > TOLERANCE * TOLERANCE * angleSquares;
    bentLooks = isBent ? Math.min(bentLooks + 1, LOOKS_TO_SUSPECT) : 0;
    finding = bentLooks < LOOKS_TO_SUSPECT ? Optional.empty() : Optional.of(doubt());
  }

  /** For as long as the learned lens stays far from the stated one. */
  Optional<Finding> finding() {
    return finding;
  }

  private Finding doubt() {
    return new Finding(
        String.format(
            Locale.ROOT,
            "the filter has had to change the lens by over %.0f%%, and may not have found the right one; check the focal length of %.0f px, distortion_model, and the image size that was calibrated",
            100 * TOLERANCE,
            stated.fx()),
        false);
  }
}

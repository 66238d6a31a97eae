package nerfvio.estimator.localization;

import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;

/** Decides how far a pose in the map may be trusted. */
public final class IntegrityMonitor {
  /** The largest error of a pose whose state is {@code localized}. */
  private static final double TOLERANCE_M = 0.1;

  private static final double TOLERANCE_RAD = Math.toRadians(2);

  /** How long a pose stays verified on odometry alone, as long as tracking is not lost. */
  private static final long MAX_COAST_NS = Nanos.ofSeconds(1.5);

  /** A larger correction is a jump, which users are told of. */
  private static final double JUMP_M = 0.05;

  private static final double JUMP_RAD = Math.toRadians(1);

  private static final double LOST_RMS_M = 0.5;
  private static final double LOST_RMS_RAD = Math.toRadians(10);

  private long verifiedNs = Long.MIN_VALUE;
  private long fixedNs = Long.MIN_VALUE;
  private long trackingLostNs = Long.MIN_VALUE;
  private boolean isContradicted;

  static boolean areWithinTolerance(Se3 a, Se3 b) {
    return a.distanceTo(b) < TOLERANCE_M && a.angleToRad(b) < TOLERANCE_RAD;
  }

  public static boolean isJump(Se3 before, Se3 after) {
    return before.distanceTo(after) > JUMP_M || before.angleToRad(after) > JUMP_RAD;
  }

  /** Records a fused fix that a render has verified. */
  public void verify(long frameNs) {
    verifiedNs = frameNs;
    acceptUnverified(frameNs);
  }

  /** Records a fused fix that no render need have verified. */
  public void acceptUnverified(long frameNs) {
    fixedNs = frameNs;
    isContradicted = false;
  }

  /**
   * Records that hardly a corner was tracked into a frame: the lens was covered, or the box was
   * moved.
   */
  void markTrackingLost(long frameNs) {
    trackingLostNs = frameNs;
  }

  /**
   * Records that the map shows the box to be elsewhere, or that the transform to the map is gone.
   */
  void contradict() {
    isContradicted = true;
  }

  /**
   * Whether tracking is unbroken since the last verified frame, and no match has contradicted it.
   */
  boolean isVerifiedAndTracked() {
    return isTrackedSinceVerified() && !isContradicted;
  }

  /** Whether tracking is unbroken since the last verified frame, whatever later matches showed. */
  boolean isTrackedSinceVerified() {
    return verifiedNs > Long.MIN_VALUE && verifiedNs >= trackingLostNs;
  }

  public OptionalDouble fixAgeS(long frameNs) {
    return fixedNs == Long.MIN_VALUE
        ? OptionalDouble.empty()
        : OptionalDouble.of(Nanos.toSeconds(frameNs - fixedNs));
  }

  LocalizationStatus status(long frameNs, PoseCovariance covariance) {
    double rmsM = covariance.positionRmsM();
    double rmsRad = covariance.orientationRmsRad();
    if (isContradicted) {
      return LocalizationStatus.CONTRADICTED;
    } else if (!(rmsM < LOST_RMS_M && rmsRad < LOST_RMS_RAD)) {
      return LocalizationStatus.DRIFTED;
    } else if (fixedNs > verifiedNs) {
      return LocalizationStatus.COARSE;
    } else if (!isVerifiedAndTracked()) {
      return LocalizationStatus.SIGHT_BROKEN;
    } else if (frameNs - verifiedNs > MAX_COAST_NS) {
      return LocalizationStatus.UNRECOGNISED;
    }
    return 3 * rmsM < TOLERANCE_M && 3 * rmsRad < TOLERANCE_RAD
        ? LocalizationStatus.VERIFIED
        : LocalizationStatus.IMPRECISE;
  }
}

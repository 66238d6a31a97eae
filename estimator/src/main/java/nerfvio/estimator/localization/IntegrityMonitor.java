package nerfvio.estimator.localization;

import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;

/** Decides how far a pose in the map may be trusted. */
public final class IntegrityMonitor {
  /** What {@code localized} promises. */
  private static final double PROMISE_M = 0.1;

  private static final double PROMISE_RAD = Math.toRadians(2);

  /** How long odometry may carry a verified pose, while the camera never loses sight. */
  private static final long CARRY_NS = Nanos.ofSeconds(1.5);

  /** A larger correction is a jump, which users are told of. */
  private static final double JUMP_M = 0.05;

  private static final double JUMP_RAD = Math.toRadians(1);

  private static final double LOST_RMS_M = 0.5;
  private static final double LOST_RMS_RAD = Math.toRadians(10);

  private long verifiedNs = Long.MIN_VALUE;
  private long fixedNs = Long.MIN_VALUE;
  private long sightBrokenNs = Long.MIN_VALUE;
  private boolean isContradicted;

  static boolean areWithinPromise(Se3 a, Se3 b) {
    return a.distanceTo(b) < PROMISE_M && a.angleToRad(b) < PROMISE_RAD;
  }

  public static boolean isJump(Se3 before, Se3 after) {
    return before.distanceTo(after) > JUMP_M || before.angleToRad(after) > JUMP_RAD;
  }

  public void verify(long frameNs) {
    verifiedNs = frameNs;
    placeCoarsely(frameNs);
  }

  /** A fix has been fused, which no render need have verified. */
  public void placeCoarsely(long frameNs) {
    fixedNs = frameNs;
    isContradicted = false;
  }

  /** Hardly a corner was followed into this frame: the lens was covered, or the box was moved. */
  void breakSight(long frameNs) {
    sightBrokenNs = frameNs;
  }

  /** The map shows the box to be elsewhere, or odometry has lost the thread. */
  void contradict() {
    isContradicted = true;
  }

  /** Whether an unbroken chain of frames leads from the last verified one to this. */
  boolean isChainWhole() {
    return isSightWhole() && !isContradicted;
  }

  /** The same, whatever the map has said since. */
  boolean isSightWhole() {
    return verifiedNs > Long.MIN_VALUE && verifiedNs >= sightBrokenNs;
  }

  public OptionalDouble fixAgeS(long frameNs) {
    return fixedNs == Long.MIN_VALUE
        ? OptionalDouble.empty()
        : OptionalDouble.of(Nanos.toSeconds(frameNs - fixedNs));
  }

  LocalizationStatus condition(long frameNs, PoseCovariance covariance) {
    double rmsM = covariance.positionRmsM();
    double rmsRad = covariance.orientationRmsRad();
    if (isContradicted) {
      return LocalizationStatus.CONTRADICTED;
    } else if (!(rmsM < LOST_RMS_M && rmsRad < LOST_RMS_RAD)) {
      return LocalizationStatus.DRIFTED;
    } else if (fixedNs > verifiedNs) {
      return LocalizationStatus.COARSE;
    } else if (!isChainWhole()) {
      return LocalizationStatus.SIGHT_BROKEN;
    } else if (frameNs - verifiedNs > CARRY_NS) {
      return LocalizationStatus.UNRECOGNISED;
    }
    return 3 * rmsM < PROMISE_M && 3 * rmsRad < PROMISE_RAD
        ? LocalizationStatus.VERIFIED
        : LocalizationStatus.IMPRECISE;
  }
}

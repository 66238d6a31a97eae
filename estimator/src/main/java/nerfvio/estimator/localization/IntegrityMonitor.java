package nerfvio.estimator.localization;

import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.integrity.IntegrityEvent;
import nerfvio.estimator.sensor.Nanos;

/**
 * Runs the {@link Integrity} state machine. Nothing else decides whether a pose is {@code
 * localized}.
 */
public final class IntegrityMonitor {
  /** The largest error of a pose whose state is {@code localized}. */
  private static final double TOLERANCE_M = 0.1;

  private static final double TOLERANCE_RAD = Math.toRadians(2);

  /** The rest of the tolerance is for the error that the pose has already. */
  private static final double RISKY_SHARE = 0.7;

  /** How long a pose stays verified on sound odometry alone. */
  private static final long GRACE_NS = Nanos.ofSeconds(1.5);

  private static final long GRACE_AFTER_MISS_NS = Nanos.ofSeconds(0.6);

  /** A larger correction is a jump, which users are told of. */
  static final double JUMP_M = 0.05;

  private static final double JUMP_RAD = Math.toRadians(1);

  private static final double LOST_RMS_M = 0.5;
  private static final double LOST_RMS_RAD = Math.toRadians(10);

  private Integrity state = Integrity.UNTIED;

  /** A fix comes late, and says nothing of the events since its frame. This state has had them. */
  private Integrity ifFixed = Integrity.UNTIED;

  private long fixedNs = Long.MIN_VALUE;

  static boolean areWithinTolerance(Se3 a, Se3 b) {
    return a.distanceTo(b) < TOLERANCE_M && a.angleToRad(b) < TOLERANCE_RAD;
  }

  /** Whether a sound pose would leave the tolerance, or nearly so, if it followed a wrong fix. */
  static boolean isRisky(Se3 pose, Se3 fix) {
    return pose.distanceTo(fix) > RISKY_SHARE * TOLERANCE_M
        || pose.angleToRad(fix) > RISKY_SHARE * TOLERANCE_RAD;
  }

  public static boolean isJump(Se3 before, Se3 after) {
    return before.distanceTo(after) > JUMP_M || before.angleToRad(after) > JUMP_RAD;
  }

  Integrity state() {
    return state;
  }

  /** Takes any event but a fix. */
  void on(IntegrityEvent event) {
    state = state.after(event);
    ifFixed = ifFixed.after(event);
  }

  /** Notes that a fix has been requested for the newest frame. */
  void awaitFix() {
    ifFixed = state.after(IntegrityEvent.FIX);
  }

  /** Records a fused fix of the requested frame, which a render has verified. */
  void verify(long frameNs) {
    state = ifFixed;
    fixedNs = frameNs;
  }

  /**
   * Takes a pose that sound odometry has carried from an old fix, perhaps that of an earlier run.
   */
  void resume() {
    state = state.after(IntegrityEvent.FIX).after(IntegrityEvent.TIMEOUT);
  }

  /** Records a fused fix that no render need have verified. */
  public void acceptUnverified(long frameNs) {
    state = state.after(IntegrityEvent.COARSE_FIX);
    fixedNs = frameNs;
  }

  void onFrame(long frameNs) {
    long graceNs = state == Integrity.MISSED ? GRACE_AFTER_MISS_NS : GRACE_NS;
    if (state.isVerified() && frameNs - fixedNs > graceNs) {
      state = state.after(IntegrityEvent.TIMEOUT);
    }
  }

  public OptionalDouble fixAgeS(long frameNs) {
    return fixedNs == Long.MIN_VALUE
        ? OptionalDouble.empty()
        : OptionalDouble.of(Nanos.toSeconds(frameNs - fixedNs));
  }

  LocalizationStatus status(PoseCovariance covariance) {
    double rmsM = covariance.positionRmsM();
    double rmsRad = covariance.orientationRmsRad();
    boolean isPrecise = 3 * rmsM < TOLERANCE_M && 3 * rmsRad < TOLERANCE_RAD;
    LocalizationStatus status =
        switch (state) {
          case VERIFIED, MISSED ->
              isPrecise ? LocalizationStatus.VERIFIED : LocalizationStatus.IMPRECISE;
          case UNRECOGNISED -> LocalizationStatus.UNRECOGNISED;
          case DISPUTED -> LocalizationStatus.DISPUTED;
          case SENSOR_SUSPECT -> LocalizationStatus.SENSOR_SUSPECT;
          case SIGHT_BROKEN -> LocalizationStatus.SIGHT_BROKEN;
          case COARSE -> LocalizationStatus.COARSE;
          case LOOK_ALIKE -> LocalizationStatus.LOOK_ALIKE;
          case OTHER_FLOOR -> LocalizationStatus.OTHER_FLOOR;
          case RELOCALIZING -> LocalizationStatus.RELOCALIZING;
          case UNTIED, STRAYED -> LocalizationStatus.CONTRADICTED;
        };
    boolean hasDrifted = !(rmsM < LOST_RMS_M && rmsRad < LOST_RMS_RAD);
    return hasDrifted && status.state() != LocalizationState.LOST
        ? LocalizationStatus.DRIFTED
        : status;
  }
}

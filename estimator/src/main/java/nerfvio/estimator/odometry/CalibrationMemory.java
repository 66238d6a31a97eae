package nerfvio.estimator.odometry;

import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Carries the estimated calibration from one filter to the next, and drops it when it no longer
 * fits the rig.
 */
final class CalibrationMemory {
  /** A new filter regains this share of the prior's variance, since the rig may have changed. */
  private static final double REGAINED_SHARE = 0.01;

  private static final double REGAINED_TIME_SHARE = 0.1;

  /** An estimate that has moved this many sigmas proves that the rig is not what it was. */
  private static final double MISFIT_SIGMAS = 5;

  /**
   * Errors that are correlated between tracks also move an estimate, by this share of its earlier
   * variance.
   */
  private static final double SHARED_ERROR_SHARE = 0.25;

  private static final long WATCH_NS = Nanos.ofSeconds(0.5);

  /**
   * A failing filter corrupts its calibration first, so the next filter starts from a checkpoint
   * that is one to two such periods old.
   */
  private static final long CHECKPOINT_NS = Nanos.ofSeconds(3);

  /** Past this age the reference is renewed, so that a slow drift is no misfit. */
  private static final long REFERENCE_NS = Nanos.ofSeconds(600);

  /** When so many filters in a row fail before a checkpoint, their calibration is to blame. */
  private static final int MAX_EARLY_FAILURES = 2;

  private final FilterSettings settings;
  private Calibration stated;

  /** The calibration from which the next filter starts. */
  private Calibration known;

  /**
   * The estimate against which a change is tested; null while the calibration is being estimated
   * anew.
   */
  private @Nullable Calibration reference;

  private long referenceNs;
  private @Nullable Calibration checkpoint;
  private long checkpointNs;
  private long watchedNs;
  private int earlyFailures;
  private @Nullable Calibration recalled;
  private boolean hasDroppedRecalled;

  CalibrationMemory(Calibration stated, FilterSettings settings) {
    this.stated = stated;
    this.settings = settings;
    known = stated;
  }

  Calibration stated() {
    return stated;
  }

  Calibration known() {
    return known;
  }

  boolean hasDroppedRecalled() {
    return hasDroppedRecalled;
  }

  /** Takes what an earlier run learned, unless that was of another image size or lens model. */
  void recall(Calibration learned) {
    Camera own = stated.camera();
    Camera other = learned.camera();
    boolean fits =
        other.width() == own.width()
            && other.height() == own.height()
            && other.distortion().getClass() == own.distortion().getClass();
    hasDroppedRecalled = !fits;
    if (fits) {
      known = widened(learned);
      recalled = known;
    }
  }

  /**
   * Replaces the stated time shift. The other parameters were estimated under the wrong shift, so
   * they are reset.
   */
  void restate(long timeShiftNs) {
    stated = stated.withTimeShiftNs(timeShiftNs);
    known = recalled == null ? stated : recalled.withTimeShiftNs(timeShiftNs);
  }

  void start(long stampNs) {
    reference = known.covariance().isPresent() ? known : null;
    referenceNs = stampNs;
    checkpoint = null;
    checkpointNs = stampNs;
    watchedNs = stampNs;
  }

  /** Checks a healthy estimator's calibration after a frame, and keeps checkpoints of it. */
  void watch(Estimator running) {
    long nowNs = running.stampNs();
    if (nowNs - watchedNs < WATCH_NS) {
      return;
    }
    watchedNs = nowNs;
    Calibration learned = running.learnedCalibration().orElse(null);
    if (learned == null) {
      return;
    }
    if (reference != null && hasLeft(reference, learned)) {
      running.resetCalibrationCovariance();
      drop();
      referenceNs = nowNs;
    } else if (nowNs - checkpointNs >= CHECKPOINT_NS) {
      keep(learned, nowNs);
    }
  }

  private void keep(Calibration learned, long nowNs) {
    checkpointNs = nowNs;
    if (checkpoint != null) {
      known = widened(checkpoint);
      earlyFailures = 0;
    }
    checkpoint = learned;
    if (checkpointNs - referenceNs > REFERENCE_NS) {
      reference = widened(learned);
      referenceNs = checkpointNs;
    }
  }

  void stop(Estimator stopped, OdometryFault fault) {
    if (fault == OdometryFault.DEPTH_DISAGREES) {
      // The other parameters have been absorbing the depth's error.
      drop();
    } else if (fault != OdometryFault.SENSORS_DISAGREE) {
      known = stopped.learnedCalibration().map(this::widened).orElse(known);
    } else if (++earlyFailures > MAX_EARLY_FAILURES) {
      drop();
    }
  }

  /**
   * Makes the next filter learn the camera's rotation again, which may have changed by this much.
   */
  void loosenExtrinsics(double turnRad) {
    DMatrixRMaj covariance = settings.covarianceOf(known).matrix();
    for (int i = CalibrationPart.EXTRINSICS.end() - 3; i < CalibrationPart.EXTRINSICS.end(); i++) {
      covariance.add(i, i, turnRad * turnRad / 3);
    }
    known = known.withCovariance(new CalibrationCovariance(covariance));
  }

  /** Tests whether a parameter has moved too far. In a Kalman filter, Var(x̂₂ − x̂₁) = P₁ − P₂. */
  private boolean hasLeft(Calibration reference, Calibration learned) {
    double[] moved = reference.errorTo(learned);
    DMatrixRMaj before = settings.covarianceOf(reference).matrix();
    DMatrixRMaj after = settings.covarianceOf(learned).matrix();
    for (int i = 0; i < moved.length; i++) {
      double variance =
          Math.max(before.get(i, i) - after.get(i, i), SHARED_ERROR_SHARE * before.get(i, i));
      // The time shift may walk, with the exposure or between two clocks.
      if (i != CalibrationPart.TIME_SHIFT.offset()
          && variance > 0
          && Math.abs(moved[i]) > MISFIT_SIGMAS * Math.sqrt(variance)) {
        return true;
      }
    }
    return false;
  }

  private void drop() {
    hasDroppedRecalled |= recalled != null;
    recalled = null;
    known = stated;
    reference = null;
    checkpoint = null;
  }

  private Calibration widened(Calibration learned) {
    DMatrixRMaj covariance =
        CommonOps_DDRM.add(
            1 - REGAINED_SHARE,
            settings.covarianceOf(learned).matrix(),
            REGAINED_SHARE,
            settings.covarianceOf(stated).matrix(),
            null);
    int shift = CalibrationPart.TIME_SHIFT.offset();
    covariance.add(
        shift,
        shift,
        REGAINED_TIME_SHARE * settings.covarianceOf(stated).matrix().get(shift, shift));
    return learned.withCovariance(new CalibrationCovariance(covariance));
  }
}

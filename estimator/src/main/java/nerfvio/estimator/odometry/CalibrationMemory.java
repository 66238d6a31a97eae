package nerfvio.estimator.odometry;

import java.util.stream.IntStream;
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

/** Carries what was learned of the calibration from one filter to the next, while it still fits. */
final class CalibrationMemory {
  /** A new filter regains this share of the prior's variance, since the rig may have changed. */
  private static final double REGAINED_SHARE = 0.01;

  private static final double REGAINED_TIME_SHARE = 0.1;

  /** An estimate that has moved this many sigmas proves that the rig is not what it was. */
  private static final double MISFIT_SIGMAS = 5;

  /** A time shift this many of the prior's sigmas from the stated one is a clock offset. */
  private static final double OFFSET_SIGMAS = 3;

  /** A failing filter spoils its calibration first, so it goes back by one to two such periods. */
  private static final long CHECKPOINT_NS = Nanos.ofSeconds(3);

  /** Past this age the reference is renewed, so that a slow drift is no misfit. */
  private static final long REFERENCE_NS = Nanos.ofSeconds(600);

  /** When so many filters in a row fail before a checkpoint, their calibration is to blame. */
  private static final int MAX_EARLY_FAILURES = 2;

  private final FilterSettings settings;
  private Calibration stated;

  /** Where the next filter starts. */
  private Calibration known;

  private Calibration reference;
  private long referenceNs;
  private @Nullable Calibration checkpoint;
  private long checkpointNs;
  private int earlyFailures;
  private boolean isRecalled;
  private boolean hasDroppedRecalled;

  CalibrationMemory(Calibration stated, FilterSettings settings) {
    this.stated = stated;
    this.settings = settings;
    known = stated;
    reference = stated;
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
    isRecalled =
        other.width() == own.width()
            && other.height() == own.height()
            && other.distortion().getClass() == own.distortion().getClass();
    hasDroppedRecalled = !isRecalled;
    if (isRecalled) {
      known = widened(learned);
      double sigmaS = settings.covarianceOf(stated).sigma(CalibrationPart.TIME_SHIFT, 0);
      long differenceNs = Math.abs(learned.timeShiftNs() - stated.timeShiftNs());
      if (differenceNs > Nanos.ofSeconds(OFFSET_SIGMAS * sigmaS)) {
        stated = stated.withTimeShiftNs(learned.timeShiftNs());
      }
    }
  }

  /** States another time shift. All else was learned with a wrong one, and is forgotten. */
  void restate(long timeShiftNs) {
    stated = stated.withTimeShiftNs(timeShiftNs);
    known = isRecalled ? known.withTimeShiftNs(timeShiftNs) : stated;
    reference = known;
    checkpoint = null;
  }

  void start(long stampNs) {
    reference = known;
    referenceNs = stampNs;
    checkpoint = null;
    checkpointNs = stampNs;
  }

  /** Takes a healthy estimator after each frame. */
  void watch(Estimator running) {
    if (running.stampNs() - checkpointNs < CHECKPOINT_NS) {
      return;
    }
    checkpointNs = running.stampNs();
    Calibration learned = running.learnedCalibration().orElse(null);
    if (learned == null) {
      return;
    }
    if (reference.covariance().isPresent() && hasLeftReference(learned)) {
      running.doubtCalibration();
      drop();
      return;
    }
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
    if (fault != OdometryFault.SENSORS_DISAGREE) {
      known = stopped.learnedCalibration().map(this::widened).orElse(known);
    } else if (++earlyFailures > MAX_EARLY_FAILURES) {
      drop();
    }
  }

  private boolean hasLeftReference(Calibration learned) {
    double[] moved = reference.errorTo(learned);
    DMatrixRMaj covariance = settings.covarianceOf(reference).matrix();
    // The time shift may walk, with the exposure or between two clocks.
    return IntStream.range(0, moved.length)
        .filter(i -> i != CalibrationPart.TIME_SHIFT.offset())
        .anyMatch(
            i ->
                covariance.get(i, i) > 0
                    && Math.abs(moved[i]) > MISFIT_SIGMAS * Math.sqrt(covariance.get(i, i)));
  }

  private void drop() {
    hasDroppedRecalled |= isRecalled;
    isRecalled = false;
    known = stated;
    reference = stated.withCovariance(settings.prior(stated.camera()));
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

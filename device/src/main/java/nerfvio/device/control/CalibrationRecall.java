package nerfvio.device.control;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.LearnedCalibration;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/** Decides what of a stored calibration holds for a run. */
record CalibrationRecall(SensorSource source, FilterSettings filter) {
  /** A time shift further than this from the stated one is a clock offset. */
  private static final long OFFSET_NS = Nanos.ofSeconds(0.008);

  private static final double ROUNDING = 1e-9;

  /** The parts that a camera's firmware may restate as it warms up. */
  private static final List<CalibrationPart> THERMAL_PARTS =
      List.of(
          CalibrationPart.FOCAL_LENGTH,
          CalibrationPart.PRINCIPAL_POINT,
          CalibrationPart.EXTRINSICS);

  /** A prior's sigmas follow the focal length, which follows the temperature. */
  private static final double SIGMA_TOLERANCE = 0.05;

  /** Returns the stated calibration with its prior. What is learned depends on both. */
  Calibration basis() {
    Calibration stated = source.statedCalibration();
    return stated.withCovariance(filter.covarianceOf(stated));
  }

  boolean isLearnedFromBasis(LearnedCalibration stored) {
    Calibration then = stored.stated();
    Calibration now = basis();
    if (then.camera().width() != now.camera().width()
        || then.camera().height() != now.camera().height()
        || then.camera().distortion().getClass() != now.camera().distortion().getClass()
        || !then.imuNoise().equals(now.imuNoise())) {
      return false;
    }
    double[] changes = then.errorTo(now);
    if (source.hasOnlyWarmedSince(then)) {
      THERMAL_PARTS.forEach(part -> part.put(new double[part.size()], changes));
    }
    return hasSamePrior(then, now)
        && Arrays.stream(changes).allMatch(change -> Math.abs(change) < ROUNDING);
  }

  /**
   * A live camera stamps with its own clock, so its offset is the same in every run. A recording's
   * comes from how it was recorded, and says nothing of the next one.
   */
  StartingCalibration start(Calibration learned) {
    Calibration stated = source.calibration();
    long basisNs = source.statedCalibration().timeShiftNs();
    boolean hadOffset = Math.abs(learned.timeShiftNs() - basisNs) > OFFSET_NS;
    if (source.isLive()) {
      // The offset is passed on as stated, so that the run's own clock check tests it.
      return new StartingCalibration(
          hadOffset ? stated.withTimeShiftNs(learned.timeShiftNs()) : stated, Optional.of(learned));
    }
    boolean keepsShift = !hadOffset && stated.timeShiftNs() == basisNs;
    return new StartingCalibration(
        stated, Optional.of(keepsShift ? learned : withShiftOf(stated, learned)));
  }

  private Calibration withShiftOf(Calibration stated, Calibration learned) {
    int shift = CalibrationPart.TIME_SHIFT.offset();
    DMatrixRMaj covariance = filter.covarianceOf(learned).matrix();
    for (int i = 0; i < CalibrationPart.TOTAL_SIZE; i++) {
      covariance.set(i, shift, 0);
      covariance.set(shift, i, 0);
    }
    covariance.set(shift, shift, filter.prior(stated.camera()).matrix().get(shift, shift));
    return learned
        .withTimeShiftNs(stated.timeShiftNs())
        .withCovariance(new CalibrationCovariance(covariance));
  }

  private boolean hasSamePrior(Calibration then, Calibration now) {
    CalibrationCovariance earlier = filter.covarianceOf(then);
    CalibrationCovariance later = filter.covarianceOf(now);
    return Arrays.stream(CalibrationPart.values())
        .allMatch(
            part ->
                IntStream.range(0, part.size())
                    .allMatch(
                        i ->
                            Math.abs(earlier.sigma(part, i) - later.sigma(part, i))
                                <= SIGMA_TOLERANCE * later.sigma(part, i)));
  }
}

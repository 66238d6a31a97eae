package nerfvio.estimator.diagnosis;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Checks that the gyro's angular rates agree with those from the images. A wrong unit, extrinsic
 * rotation or clock breaks that agreement, and would otherwise show only as drift. The check needs
 * no running filter, since these mistakes prevent initialization. It also measures the clock
 * offset, and allows for it in the other comparisons. After some seconds of rotation in agreement,
 * it does no more work. One thread uses an instance.
 */
final class RigCheck {
  private static final long MIN_SPAN_NS = Nanos.ofSeconds(0.09);
  private static final long MAX_SPAN_NS = Nanos.ofSeconds(0.3);
  private static final int KEPT_RATES = 100;
  private static final int COMPARED_RATES = 50;
  private static final int MIN_RATES = 15;
  private static final int SPANS_PER_CHECK = 5;

  private static final double MIN_MOTION_RAD_PER_S = 0.06;

  /** Images and gyro differ by up to this much on a rig that is calibrated well. */
  private static final double TOLERANCE_RAD_PER_S = 0.03;

  /** A mistake must explain the data this many times better than the calibration does. */
  private static final double MIN_IMPROVEMENT = 3;

  /** A simpler mistake is preferred unless another fits better by more than this factor. */
  private static final double SIMPLICITY_FACTOR = 1.3;

  private static final int CHECKS_TO_CONFIRM = 2;
  private static final int CHECKS_TO_SUSPECT = 12;
  private static final int CHECKS_TO_PASS = 12;

  /** Ends the check when the rotation stays too gentle to determine the clock offset. */
  private static final int MAX_PASSED_CHECKS = 120;

  private final Calibration calibration;
  private final ClockCheck clock = new ClockCheck();
  private final GyroHistory gyro = new GyroHistory();
  private final Deque<VisualAngularRate> visualRates = new ArrayDeque<>();
  private CornerSet anchor = CornerSet.EMPTY;
  private long anchorNs;
  private int spans;
  private int explainedChecks;
  private int unexplainedChecks;
  private int passedChecks;
  private boolean hasSuspected;
  private boolean done;

  RigCheck(Calibration calibration) {
    this.calibration = calibration;
  }

  void addImu(ImuSample sample) {
    if (!done) {
      gyro.add(sample);
    }
  }

  /**
   * Takes a frame's corners, stamped on the camera's clock. After a certain finding, the check
   * stops.
   */
  Optional<Finding> addFrame(long frameNs, CornerSet corners) {
    long stampNs = frameNs + calibration.timeShiftNs();
    if (done || (anchor.size() > 0 && stampNs - anchorNs < MIN_SPAN_NS)) {
      return Optional.empty();
    }
    if (stampNs - anchorNs <= MAX_SPAN_NS) {
      VisualRotation.between(anchor, corners)
          .ifPresent(rotation -> addVisualRate(rotation, stampNs));
    }
    anchor = corners;
    anchorNs = stampNs;
    Optional<Finding> finding = ++spans % SPANS_PER_CHECK == 0 ? runCheck() : Optional.empty();
    done =
        finding.filter(Finding::certain).isPresent()
            || passedChecks >= MAX_PASSED_CHECKS
            || (clock.isSettled() && (hasSuspected || passedChecks >= CHECKS_TO_PASS));
    return finding;
  }

  /** Drops the rates between two frames, whose view may not have been that of the still world. */
  void forgetBetween(long fromFrameNs, long toFrameNs) {
    long shiftNs = calibration.timeShiftNs();
    visualRates.removeIf(
        rate -> rate.toNs() > fromFrameNs + shiftNs && rate.fromNs() < toFrameNs + shiftNs);
    clock.add(Optional.empty());
  }

  OptionalLong provedTimeShiftNs() {
    return clock.offsetNs() == 0
        ? OptionalLong.empty()
        : OptionalLong.of(calibration.timeShiftNs() + clock.offsetNs());
  }

  boolean isClockDone() {
    return done || clock.isSettled();
  }

  /**
   * Whether the gyro's rate changes within the search range around a frame. Nothing else makes a
   * clock offset observable.
   */
  boolean isRateChangingNear(long frameNs) {
    long stampNs = frameNs + calibration.timeShiftNs();
    return isRateChanging(stampNs - ClockFit.REACH_NS, stampNs + ClockFit.REACH_NS);
  }

  private boolean isRateChanging(long fromNs, long toNs) {
    if (!gyro.covers(fromNs, toNs)) {
      return false;
    }
    Vec3 first = gyro.meanRate(fromNs, fromNs + MIN_SPAN_NS);
    return LongStream.iterate(
            toNs, endNs -> endNs > fromNs + MIN_SPAN_NS, endNs -> endNs - MIN_SPAN_NS)
        .anyMatch(
            endNs ->
                gyro.meanRate(endNs - MIN_SPAN_NS, endNs).minus(first).norm()
                    > MIN_MOTION_RAD_PER_S);
  }

  private void addVisualRate(So3 earlierFromLater, long stampNs) {
    visualRates.add(
        new VisualAngularRate(
            anchorNs,
            stampNs,
            earlierFromLater.log().times(1 / Nanos.toSeconds(stampNs - anchorNs))));
    if (visualRates.size() > KEPT_RATES) {
      visualRates.removeFirst();
    }
  }

  private Optional<Finding> runCheck() {
    List<VisualAngularRate> covered =
        visualRates.stream()
            .filter(
                visualRate ->
                    gyro.covers(
                        visualRate.fromNs() - ClockFit.REACH_NS,
                        visualRate.toNs() + ClockFit.REACH_NS))
            .toList();
    if (covered.size() < MIN_RATES) {
      return Optional.empty();
    }
    So3 imuFromCamera = calibration.imuFromCamera().rotation();
    long offsetNs = clock.offsetNs();
    if (!clock.isSettled()
        && isRateChanging(
            covered.get(0).fromNs() + offsetNs,
            covered.get(covered.size() - 1).toNs() + offsetNs)) {
      Optional<ClockFit> fit = ClockFit.of(covered, gyro, imuFromCamera.inverse());
      clock.add(fit);
      // An offset that is not yet proved is applied too, or it would be reported as a different
      // mistake.
      offsetNs = fit.map(ClockFit::offsetNs).orElse(offsetNs);
    }
    List<VisualAngularRate> recent =
        covered.subList(Math.max(covered.size() - COMPARED_RATES, 0), covered.size());
    return evaluate(new AngularRateComparison(recent, gyro, imuFromCamera, offsetNs));
  }

  private Optional<Finding> evaluate(AngularRateComparison comparison) {
    double motion = comparison.motionRadPerS();
    double misfit = comparison.rmsErrorRadPerS();
    if (motion < MIN_MOTION_RAD_PER_S) {
      return Optional.empty();
    }
    Optional<String> cause =
        misfit < TOLERANCE_RAD_PER_S
            ? Optional.empty()
            : explain(comparison.explanations(), Math.min(misfit, motion));
    boolean unexplained = cause.isEmpty() && misfit > 0.7 * motion;
    explainedChecks = cause.isPresent() ? explainedChecks + 1 : 0;
    unexplainedChecks = unexplained ? unexplainedChecks + 1 : 0;
    passedChecks += cause.isEmpty() && misfit < 0.3 * motion ? 1 : 0;
    if (explainedChecks >= CHECKS_TO_CONFIRM) {
      return cause.map(
          text -> new Finding("the gyro does not turn as the images do: " + text, true));
    }
    hasSuspected |= unexplainedChecks >= CHECKS_TO_SUSPECT;
    return unexplainedChecks != CHECKS_TO_SUSPECT
        ? Optional.empty()
        : Optional.of(
            new Finding(
                "the gyro does not turn as the images do: the camera and the IMU may be on clocks more than 1 s apart, or not fixed to each other, or the whole view is moving",
                false));
  }

  private static Optional<String> explain(
      List<AngularRateComparison.Explanation> explanations, double toBeat) {
    double least =
        explanations.stream()
            .mapToDouble(AngularRateComparison.Explanation::rmsErrorRadPerS)
            .min()
            .orElseThrow();
    return explanations.stream()
        .filter(
            explanation ->
                explanation.rmsErrorRadPerS() <= SIMPLICITY_FACTOR * least
                    && MIN_IMPROVEMENT * least < toBeat)
        .findFirst()
        .map(AngularRateComparison.Explanation::cause);
  }
}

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
 * Checks that the gyro turns as the images do. A wrong unit, extrinsic or clock breaks that, and
 * would otherwise only show as drift. It needs no running filter, since these mistakes keep one
 * from starting. A clock offset is measured, and the other checks allow for it. Once the two have
 * agreed over some seconds of turning, it does no more work. One thread uses an instance.
 */
final class RigCheck {
  private static final long MIN_SPAN_NS = Nanos.ofSeconds(0.09);
  private static final long MAX_SPAN_NS = Nanos.ofSeconds(0.3);
  private static final int KEPT_TURNS = 100;
  private static final int COMPARED_TURNS = 50;
  private static final int MIN_TURNS = 15;
  private static final int SPANS_PER_LOOK = 5;

  private static final double MIN_MOTION_RAD_PER_S = 0.06;

  /** Images and gyro differ by up to this much on a rig that is calibrated well. */
  private static final double TOLERANCE_RAD_PER_S = 0.03;

  /** A mistake must explain the data this many times better than the calibration does. */
  private static final double CONVINCING = 3;

  /** A simpler mistake is preferred unless another fits better by more than this factor. */
  private static final double AS_GOOD = 1.3;

  private static final int LOOKS_TO_CONVICT = 2;
  private static final int LOOKS_TO_SUSPECT = 12;
  private static final int LOOKS_TO_CLEAR = 12;

  /** Turns that are too gentle to settle the clock are not compared for ever. */
  private static final int MAX_CLEAR_LOOKS = 120;

  private final Calibration calibration;
  private final ClockCheck clock = new ClockCheck();
  private final GyroHistory gyro = new GyroHistory();
  private final Deque<VisualAngularRate> turns = new ArrayDeque<>();
  private CornerSet anchor = CornerSet.EMPTY;
  private long anchorNs;
  private int spans;
  private int explainedLooks;
  private int unexplainedLooks;
  private int clearLooks;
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

  /** Takes a frame's corners, stamped on the camera's clock. A certain finding is its last. */
  Optional<Finding> addFrame(long frameNs, CornerSet corners) {
    long stampNs = frameNs + calibration.timeShiftNs();
    if (done || (anchor.size() > 0 && stampNs - anchorNs < MIN_SPAN_NS)) {
      return Optional.empty();
    }
    if (stampNs - anchorNs <= MAX_SPAN_NS) {
      VisualRotation.between(anchor, corners).ifPresent(turn -> remember(turn, stampNs));
    }
    anchor = corners;
    anchorNs = stampNs;
    Optional<Finding> finding = ++spans % SPANS_PER_LOOK == 0 ? look() : Optional.empty();
    done =
        finding.filter(Finding::certain).isPresent()
            || clearLooks >= MAX_CLEAR_LOOKS
            || (clock.isSettled() && (hasSuspected || clearLooks >= LOOKS_TO_CLEAR));
    return finding;
  }

  OptionalLong provedTimeShiftNs() {
    return clock.offsetNs() == 0
        ? OptionalLong.empty()
        : OptionalLong.of(calibration.timeShiftNs() + clock.offsetNs());
  }

  boolean isClockDone() {
    return done || clock.isSettled();
  }

  /** Whether the gyro's rate changes within the reach of a frame. Nothing else shows an offset. */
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

  private void remember(So3 earlierFromLater, long stampNs) {
    turns.add(
        new VisualAngularRate(
            anchorNs,
            stampNs,
            earlierFromLater.log().times(1 / Nanos.toSeconds(stampNs - anchorNs))));
    if (turns.size() > KEPT_TURNS) {
      turns.removeFirst();
    }
  }

  private Optional<Finding> look() {
    List<VisualAngularRate> covered =
        turns.stream()
            .filter(
                turn ->
                    gyro.covers(turn.fromNs() - ClockFit.REACH_NS, turn.toNs() + ClockFit.REACH_NS))
            .toList();
    if (covered.size() < MIN_TURNS) {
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
      // An offset that is still to be proved must not pass for another mistake.
      offsetNs = fit.map(ClockFit::offsetNs).orElse(offsetNs);
    }
    List<VisualAngularRate> recent =
        covered.subList(Math.max(covered.size() - COMPARED_TURNS, 0), covered.size());
    return judge(new AngularRateComparison(recent, gyro, imuFromCamera, offsetNs));
  }

  private Optional<Finding> judge(AngularRateComparison comparison) {
    double motion = comparison.motionRadPerS();
    double misfit = comparison.misfitRadPerS();
    if (motion < MIN_MOTION_RAD_PER_S) {
      return Optional.empty();
    }
    Optional<String> cause =
        misfit < TOLERANCE_RAD_PER_S
            ? Optional.empty()
            : explain(comparison.explanations(), Math.min(misfit, motion));
    boolean unexplained = cause.isEmpty() && misfit > 0.7 * motion;
    explainedLooks = cause.isPresent() ? explainedLooks + 1 : 0;
    unexplainedLooks = unexplained ? unexplainedLooks + 1 : 0;
    clearLooks += cause.isEmpty() && misfit < 0.3 * motion ? 1 : 0;
    if (explainedLooks >= LOOKS_TO_CONVICT) {
      return cause.map(
          text -> new Finding("the gyro does not turn as the images do: " + text, true));
    }
    hasSuspected |= unexplainedLooks >= LOOKS_TO_SUSPECT;
    return unexplainedLooks != LOOKS_TO_SUSPECT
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
            .mapToDouble(AngularRateComparison.Explanation::misfitRadPerS)
            .min()
            .orElseThrow();
    return explanations.stream()
        .filter(
            explanation ->
                explanation.misfitRadPerS() <= AS_GOOD * least && CONVINCING * least < toBeat)
        .findFirst()
        .map(AngularRateComparison.Explanation::cause);
  }
}

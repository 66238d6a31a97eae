package nerfvio.estimator.integrity;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import nerfvio.estimator.sensor.Nanos;

/**
 * Carries a level box's height on by the IMU alone, and compares it with the estimator's. Left to
 * itself, an estimator with no depth believes a rise. If it does not, the map is holding it down.
 */
final class RiseMonitor {
  private static final long SPAN_NS = Nanos.ofSeconds(1.2);
  private static final double SLACK_M = 0.04;

  /** How far and how fast the IMU has risen beyond the estimator. */
  record Rise(double heightM, double upMPerS) {}

  /**
   * A frame's step.
   *
   * @param feltMPerS the change of the vertical velocity, by the IMU
   * @param isLevel whether the estimator has kept its height for a while
   */
  record Step(long stampNs, double feltMPerS, double heightM, double upMPerS, boolean isLevel) {}

  private final Deque<Step> steps = new ArrayDeque<>();

  void add(Step step) {
    steps.add(step);
    steps.removeIf(old -> step.stampNs - old.stampNs > SPAN_NS);
  }

  void clear() {
    steps.clear();
  }

  /** Empty unless the rise is more than an accelerometer with this error explains. */
  Optional<Rise> unexplained(double accelErrorMPerS2) {
    if (steps.isEmpty() || !steps.getFirst().isLevel) {
      return Optional.empty();
    }
    Step before = steps.getFirst();
    double heightM = before.heightM;
    double upMPerS = before.upMPerS;
    for (Step step : steps.stream().skip(1).toList()) {
      heightM += (upMPerS + step.feltMPerS / 2) * Nanos.toSeconds(step.stampNs - before.stampNs);
      upMPerS += step.feltMPerS;
      before = step;
    }
    double limitM = SLACK_M + accelErrorMPerS2 * Math.pow(Nanos.toSeconds(SPAN_NS), 2) / 2;
    boolean hasRisen = Math.abs(heightM - steps.getFirst().heightM) > limitM;
    return Optional.of(new Rise(heightM - before.heightM, upMPerS - before.upMPerS))
        .filter(rise -> hasRisen && Math.abs(rise.heightM) > limitM);
  }
}

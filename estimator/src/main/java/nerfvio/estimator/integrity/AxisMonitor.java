package nerfvio.estimator.integrity;

import nerfvio.estimator.sensor.Nanos;

/**
 * Watches one axis of a gyro or an accelerometer for jumps, clipping and repeats, and says how
 * wrong each reading may be.
 */
final class AxisMonitor {
  /**
   * What motion can do to a reading, in its own unit.
   *
   * @param step a larger change between two samples is a jump, unless the axis is being shaken
   * @param wild a larger jump is more likely a fault than a motion, and the reading is replaced
   * @param fullScale the lowest at which such a sensor clips
   * @param changePerS how fast the truth leaves a reading that is held
   * @param maxError how far it gets
   * @param smooth second differences below this are motion, with no noise
   */
  record Limits(
      double step,
      double wild,
      double fullScale,
      double changePerS,
      double maxError,
      double smooth) {
    static final Limits GYRO = new Limits(0.3, 1, 4.3, 15, 1.5, 6e-4);
    static final Limits ACCEL = new Limits(4, 12, 19, 50, 6, 2e-3);
  }

  /** A jump is this many times the RMS of the recent steps. */
  private static final double JUMP_FACTOR = 8;

  /** The weight of the newest sample in the running means. */
  private static final double WEIGHT = 0.02;

  /** A reading that keeps varying about a new level for this long is believed. */
  private static final long MAX_JUMP_NS = Nanos.ofSeconds(0.25);

  /** A quantised or resampled axis repeats by itself, but not for this many of its usual holds. */
  private static final double STUCK_HOLDS = 12;

  private static final long MIN_STUCK_NS = Nanos.ofSeconds(0.03);

  private static final int SETTLING_SAMPLES = 20;

  private final Limits limits;
  private int samples;
  private double last;
  private double lastStep;
  private double meanSquareStep;
  private double roughness;
  private double usualHoldNs;
  private long changedNs;
  private boolean isJumped;
  private long jumpedNs;
  private double level;
  private boolean isStuck;
  private double error;

  AxisMonitor(Limits limits) {
    this.limits = limits;
  }

  /** Takes a reading, and returns the one to use in its place. */
  double add(long stampNs, double reading) {
    if (samples == 0) {
      last = reading;
      changedNs = stampNs;
    }
    double step = reading - last;
    double threshold = Math.max(limits.step, JUMP_FACTOR * shaking());
    watchRepeats(stampNs, reading, step);
    watchJumps(stampNs, reading, threshold);
    learn(stampNs, Math.max(-threshold, Math.min(step, threshold)));
    last = reading;

    double jump = isJumped ? Math.abs(reading - level) : 0;
    double heldS = isStuck ? Nanos.toSeconds(stampNs - changedNs) : 0;
    error = Math.min(jump + limits.changePerS * heldS, limits.maxError);
    return jump > limits.wild ? level : reading;
  }

  private void watchRepeats(long stampNs, double reading, double step) {
    boolean isLong =
        stampNs - changedNs > Math.max(MIN_STUCK_NS, (long) (STUCK_HOLDS * usualHoldNs));
    isStuck =
        step == 0
            && samples > 0
            && (isStuck || Math.abs(reading) > limits.fullScale || (isLong && isNoisy()));
  }

  private void watchJumps(long stampNs, double reading, double threshold) {
    if (isJumped) {
      isJumped =
          Math.abs(reading - level) > threshold
              && (reading == last || stampNs - jumpedNs < MAX_JUMP_NS);
    } else if (samples >= SETTLING_SAMPLES
        && Math.abs(reading - last) > threshold
        && !wasStuck(stampNs)) {
      isJumped = true;
      jumpedNs = stampNs;
      level = last;
    }
  }

  /** The step from a reading that was held is the truth's return. */
  private boolean wasStuck(long stampNs) {
    return error > 0 && stampNs - changedNs > MIN_STUCK_NS;
  }

  private void learn(long stampNs, double step) {
    double weight = Math.max(WEIGHT, 1.0 / Math.max(samples, 1));
    samples = Math.min(samples + 1, Integer.MAX_VALUE - 1);
    if (step == 0) {
      return;
    }
    if (error == 0) {
      usualHoldNs += weight * (stampNs - changedNs - usualHoldNs);
    }
    meanSquareStep += weight * (step * step - meanSquareStep);
    roughness += weight * (Math.min(Math.abs(step - lastStep), 2 * limits.smooth) - roughness);
    lastStep = step;
    changedNs = stampNs;
  }

  /** Whether the readings have had noise, as all but simulated ones do. */
  boolean isNoisy() {
    return roughness > limits.smooth;
  }

  /** The RMS of the recent steps. */
  double shaking() {
    return Math.sqrt(meanSquareStep);
  }

  boolean isJumped() {
    return isJumped;
  }

  /** How far the reading that {@link #add} returned may be from the truth; 0 if it is sound. */
  double error() {
    return error;
  }
}

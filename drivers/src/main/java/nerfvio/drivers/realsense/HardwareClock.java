package nerfvio.drivers.realsense;

import java.util.OptionalLong;

/**
 * Turns the camera's 32-bit microseconds into stamps that neither wrap nor step. They start at the
 * wall time and then run at the camera's rate; across a replug they advance by the time that
 * passed. Any thread may call it.
 */
final class HardwareClock {
  /** How much slower than the host's clock the camera's may run. */
  private static final double MAX_DRIFT = 2e-4;

  /** The first readings may have waited long, so that later ones seem early. */
  private static final long FIRST_MAX_LEAD_NS = 1_000_000_000;

  private static final long SETTLED_MAX_LEAD_NS = 50_000_000;
  private static final long WALL_STEP_NS = 1_000_000;

  private final HostClocks clocks;
  private boolean anchored;
  private long maxLeadNs = FIRST_MAX_LEAD_NS;
  private int lastTicksUs;
  private long lastStampNs;
  private long lastArrivalNs;
  private long steadyMinusStampNs;
  private long wallMinusSteadyNs;

  HardwareClock(HostClocks clocks) {
    this.clocks = clocks;
    wallMinusSteadyNs = clocks.wallNs().getAsLong() - clocks.steadyNs().getAsLong();
    steadyMinusStampNs = -wallMinusSteadyNs;
  }

  /** Prepares for a new streaming session, in which the camera's counter may begin at any value. */
  synchronized void restart() {
    anchored = false;
    maxLeadNs = FIRST_MAX_LEAD_NS;
  }

  /**
   * Tightens the check of stamps. Call it once every sensor has shown its least delay, since a
   * still earlier stamp cannot be right.
   */
  synchronized void settle() {
    maxLeadNs = SETTLED_MAX_LEAD_NS;
  }

  /** Returns the stamp of a reading; empty if its ticks lie in the future. */
  synchronized OptionalLong stampNs(int ticksUs, long arrivalNs) {
    if (!anchored) {
      anchored = true;
      lastTicksUs = ticksUs;
      lastStampNs = arrivalNs - steadyMinusStampNs;
      lastArrivalNs = arrivalNs;
    }
    // The int subtraction overflows exactly when the counter wraps.
    int elapsedUs = ticksUs - lastTicksUs;
    long stampNs = lastStampNs + 1000L * elapsedUs;
    if (isFromTheFuture(stampNs, arrivalNs)) {
      return OptionalLong.empty();
    }
    if (elapsedUs > 0) {
      // USB only ever delays, so the least arrival − stamp is the best estimate of the offset.
      long driftNs = (long) (MAX_DRIFT * Math.max(0, arrivalNs - lastArrivalNs));
      steadyMinusStampNs = Math.min(steadyMinusStampNs + driftNs, arrivalNs - stampNs);
      lastTicksUs = ticksUs;
      lastStampNs = stampNs;
      lastArrivalNs = arrivalNs;
    }
    return OptionalLong.of(stampNs);
  }

  /**
   * Like {@link #stampNs}, but leaves the timeline unchanged. The result is empty until another
   * stream has been stamped.
   */
  synchronized OptionalLong peekNs(int ticksUs, long arrivalNs) {
    long stampNs = lastStampNs + 1000L * (ticksUs - lastTicksUs);
    return anchored && !isFromTheFuture(stampNs, arrivalNs)
        ? OptionalLong.of(stampNs)
        : OptionalLong.empty();
  }

  private boolean isFromTheFuture(long stampNs, long arrivalNs) {
    return arrivalNs - stampNs < steadyMinusStampNs - maxLeadNs;
  }

  /** Returns what to add to a stamp to get the wall time, as the wall clock now stands. */
  synchronized long wallMinusStampNs() {
    long beforeNs = clocks.steadyNs().getAsLong();
    long measuredNs = clocks.wallNs().getAsLong() - beforeNs;
    boolean interrupted = clocks.steadyNs().getAsLong() - beforeNs > WALL_STEP_NS / 2;
    if (!interrupted && Math.abs(measuredNs - wallMinusSteadyNs) > WALL_STEP_NS) {
      wallMinusSteadyNs = measuredNs;
    }
    return wallMinusSteadyNs + steadyMinusStampNs;
  }
}

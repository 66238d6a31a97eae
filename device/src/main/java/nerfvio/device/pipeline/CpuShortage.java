package nerfvio.device.pipeline;

import nerfvio.estimator.sensor.Nanos;

/**
 * Decides whether the processor is short, by the share of a core that the map's thread gets while
 * it has work. That thread gives way to all others, so it is the first to starve. One thread uses
 * an instance.
 */
final class CpuShortage {
  private static final long WINDOW_NS = Nanos.ofSeconds(0.5);

  /** With less, a fix takes so long that the pose's verification may lapse. */
  private static final double STARVED_SHARE = 0.3;

  /** Sparing itself raises the share, so it ends only once there has been plenty for a while. */
  private static final double PLENTY_SHARE = 0.7;

  private static final long PLENTY_NS = Nanos.ofSeconds(5);

  private long busyNs;
  private long cpuNs;
  private long plentyNs;
  private boolean isShort;

  /**
   * Takes a span in which the map's thread had work, and the processor time that it got. Returns
   * whether the verdict has changed.
   */
  boolean add(long spanNs, long spanCpuNs) {
    busyNs += spanNs;
    cpuNs += spanCpuNs;
    if (busyNs < WINDOW_NS) {
      return false;
    }
    double share = (double) cpuNs / busyNs;
    plentyNs = share > PLENTY_SHARE ? plentyNs + busyNs : 0;
    busyNs = 0;
    cpuNs = 0;
    boolean wasShort = isShort;
    isShort = isShort ? plentyNs < PLENTY_NS : share < STARVED_SHARE;
    return isShort != wasShort;
  }

  boolean isShort() {
    return isShort;
  }
}

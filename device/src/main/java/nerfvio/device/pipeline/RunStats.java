package nerfvio.device.pipeline;

import org.HdrHistogram.Histogram;

/** A run's counters and timings. Any thread may call it. */
public final class RunStats {
  private final Histogram frameCpuUs = new Histogram(3);
  private final Histogram latencyUs = new Histogram(3);
  private long mapRequests;
  private long mapFixes;
  private long droppedFrames;

  /** A distribution of durations, in milliseconds. */
  public record Timing(double mean, double p50, double p99, double max) {
    public static Timing of(Histogram microseconds) {
      return new Timing(
          Math.round(microseconds.getMean()) / 1e3,
          microseconds.getValueAtPercentile(50) / 1e3,
          microseconds.getValueAtPercentile(99) / 1e3,
          microseconds.getMaxValue() / 1e3);
    }
  }

  /**
   * The figures so far.
   *
   * @param frames those that were processed; the dropped ones come on top
   * @param frameCpuMs the tracker and the estimator
   * @param latencyMs from a frame's arrival until its pose has been handed to every output
   */
  public record Totals(
      long frames,
      long droppedFrames,
      long mapRequests,
      long mapFixes,
      Timing frameCpuMs,
      Timing latencyMs) {}

  synchronized void countFrame(long cpuNs, long latencyNs) {
    frameCpuUs.recordValue(cpuNs / 1000);
    latencyUs.recordValue(latencyNs / 1000);
  }

  synchronized void countDroppedFrame() {
    droppedFrames++;
  }

  synchronized void countMapRequest(boolean gaveFix) {
    mapRequests++;
    mapFixes += gaveFix ? 1 : 0;
  }

  public synchronized Totals totals() {
    return new Totals(
        frameCpuUs.getTotalCount(),
        droppedFrames,
        mapRequests,
        mapFixes,
        Timing.of(frameCpuUs),
        Timing.of(latencyUs));
  }
}

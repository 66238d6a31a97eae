package nerfvio.device.acceptance;

import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.Supplier;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.pipeline.RunStats.Timing;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Divides a run into the steps by the frames' stamps, and measures each. Any thread may call it.
 */
final class StepTimeline implements Subscriber {
  /** Before the first step, the exposure settles and the odometry initializes. */
  static final double SETTLING_S = 5;

  private static final long DELAY_WINDOW_NS = Nanos.ofSeconds(1);

  private final double totalS;
  private final int fps;
  private final Supplier<Map<String, Long>> skipped;
  private final Map<AcceptanceStep, StepFigures> finished = new EnumMap<>(AcceptanceStep.class);
  private @Nullable Meters current;
  private @Nullable Long firstFrameNs;
  private double elapsedS = -SETTLING_S;
  private OptionalDouble temperatureC = OptionalDouble.empty();

  // USB only ever delays, so the least arrival − stamp of a second ties the two clocks together.
  private long windowEndNs = Long.MIN_VALUE;
  private long windowOffsetNs = Long.MAX_VALUE;
  private long hostMinusStampNs;

  private final class Meters {
    final AcceptanceStep step;
    final double startS = elapsedS;
    final long offsetAtStartNs = hostMinusStampNs;
    final Map<String, Long> skippedAtStart = skipped.get();
    final SensorMeter sensors = new SensorMeter(fps);
    final MovementMeter movement = new MovementMeter();
    final Histogram latencyUs = new Histogram(3);

    Meters(AcceptanceStep step) {
      this.step = step;
    }

    StepFigures figures() {
      double seconds = elapsedS - startS;
      Map<String, Long> lost = new TreeMap<>(skipped.get());
      lost.replaceAll((cause, count) -> count - skippedAtStart.getOrDefault(cause, 0L));
      lost.values().removeIf(count -> count == 0);
      double driftPpm = (hostMinusStampNs - offsetAtStartNs) / 1e3 / seconds;
      return new StepFigures(
          seconds,
          sensors.figures(seconds, driftPpm),
          lost,
          Timing.of(latencyUs),
          movement.figures());
    }
  }

  /**
   * @param skipped the source's counts so far
   */
  StepTimeline(double totalS, int fps, Supplier<Map<String, Long>> skipped) {
    this.totalS = totalS;
    this.fps = fps;
    this.skipped = skipped;
  }

  @Override
  public synchronized void onEvent(RunEvent event) {
    if (event instanceof SampleArrived arrived && arrived.sample() instanceof ImuSample imu) {
      add(imu, arrived.arrivalNs());
    } else if (event instanceof ProcessedFrame processed) {
      add(processed);
    } else if (event instanceof StatusReported reported
        && reported.status().path("temperature_c").isNumber()) {
      temperatureC = OptionalDouble.of(reported.status().path("temperature_c").asDouble());
    }
  }

  /** The time since the first step began, on the camera's clock; negative before that. */
  synchronized double elapsedS() {
    return elapsedS;
  }

  /** The board's hottest thermal zone. */
  synchronized OptionalDouble temperatureC() {
    return temperatureC;
  }

  synchronized Map<AcceptanceStep, StepFigures> finished() {
    return new EnumMap<>(finished);
  }

  double endS(AcceptanceStep step) {
    double share = 0;
    for (AcceptanceStep each : AcceptanceStep.values()) {
      share += each.compareTo(step) <= 0 ? each.share : 0;
    }
    return totalS * share;
  }

  private void add(ImuSample sample, long arrivalNs) {
    windowOffsetNs = Math.min(windowOffsetNs, arrivalNs - sample.stampNs());
    if (sample.stampNs() >= windowEndNs) {
      hostMinusStampNs = windowOffsetNs;
      windowOffsetNs = Long.MAX_VALUE;
      windowEndNs = sample.stampNs() + DELAY_WINDOW_NS;
    }
    if (current != null) {
      current.sensors.add(sample);
    }
  }

  private void add(ProcessedFrame processed) {
    CameraFrame frame = processed.frame();
    if (firstFrameNs == null) {
      firstFrameNs = frame.stampNs();
    }
    elapsedS = Nanos.toSeconds(frame.stampNs() - firstFrameNs) - SETTLING_S;
    Optional<AcceptanceStep> due = stepAt(elapsedS);
    if (current != null && !due.equals(Optional.of(current.step))) {
      finished.put(current.step, current.figures());
      current = null;
    }
    if (current == null && due.isPresent()) {
      current = new Meters(due.get());
    }
    if (current != null) {
      current.sensors.add(frame);
      current.movement.add(processed.estimate());
      long latencyNs = System.nanoTime() - frame.stampNs() - hostMinusStampNs;
      current.latencyUs.recordValue(Math.max(0, latencyNs / 1000));
    }
  }

  private Optional<AcceptanceStep> stepAt(double seconds) {
    for (AcceptanceStep step : AcceptanceStep.values()) {
      if (seconds >= 0 && seconds < endS(step)) {
        return Optional.of(step);
      }
    }
    return Optional.empty();
  }
}

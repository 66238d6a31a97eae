package nerfvio.device.pipeline;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.pipeline.Inbox.Arrival;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.adaptive.Inference;

/** Takes samples from a source through the localizer to the sinks. It runs once. */
public final class Pipeline {
  private final Settings settings;
  private final Pace pace;
  private final PipelineControl steering;
  private final RunStats stats;
  private final Inference.School school;
  private final MapStage map;
  private final Inbox inbox;
  private final StageHeartbeat reading = new StageHeartbeat("sensors");
  private final StageHeartbeat estimating = new StageHeartbeat("frame");

  public Pipeline(
      Settings settings,
      Pace pace,
      PipelineControl steering,
      RunStats stats,
      Inference.School school) {
    this.school = school;
    this.settings = settings;
    this.pace = pace;
    this.steering = steering;
    this.stats = stats;
    map = new MapStage(pace, settings.map().fixHz(), stats);
    inbox = new Inbox(pace, stats);
  }

  public void run(SensorSource source, List<PoseSink> sinks) throws InterruptedException {
    run(source, StartingCalibration.of(source), sinks);
  }

  /** The calling thread becomes the frame thread, until the source ends or {@link #stop}. */
  @SuppressWarnings("ThreadPriorityCheck") // Only latency depends on it, never a result.
  public void run(SensorSource source, StartingCalibration start, List<PoseSink> sinks)
      throws InterruptedException {
    int priority = pace == Pace.REAL_TIME ? Thread.MAX_PRIORITY : Thread.NORM_PRIORITY;
    ExecutorService reader = Workers.named("sensors", priority);
    int callersPriority = Thread.currentThread().getPriority();
    Thread.currentThread().setPriority(priority);
    try (map) {
      FrameStage frames = new FrameStage(start, settings, map, sinks, stats, school);
      Future<Boolean> hasRead = reader.submit(() -> read(source));
      for (Arrival next = inbox.take(); next != null; next = inbox.take()) {
        estimating.begin();
        try {
          frames.obey(steering.take());
          frames.accept(next);
        } finally {
          steering.finishSample();
        }
        estimating.end();
      }
      frames.finish();
      Workers.await(hasRead);
    } finally {
      stop();
      reader.shutdownNow();
      Thread.currentThread().setPriority(callersPriority);
    }
  }

  /** Ends the run after the samples that have arrived. Any thread may call it. */
  public void stop() {
    inbox.end();
  }

  /** It counts as busy while it waits for the source. */
  public StageHeartbeat sensorStage() {
    return reading;
  }

  public StageHeartbeat frameStage() {
    return estimating;
  }

  public StageHeartbeat mapStage() {
    return map.progress();
  }

  /** Returns whether the source was read to its end. */
  private boolean read(SensorSource source) throws InterruptedException {
    try {
      SensorSample sample;
      do {
        reading.begin();
        sample = source.next();
        reading.end();
      } while (sample != null && inbox.put(sample));
      return sample == null;
    } finally {
      inbox.end();
    }
  }
}

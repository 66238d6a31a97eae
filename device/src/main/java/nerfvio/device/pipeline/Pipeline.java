package nerfvio.device.pipeline;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.Started;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.CameraFrame;

/**
 * Connects the sensor thread ({@link SensorReader}), the frame thread ({@link FrameStage}) and the
 * map thread ({@link MapStage}). An instance runs once.
 */
public final class Pipeline {
  private static final int MAX_QUEUED_SAMPLES = 8192;
  private static final int MAX_QUEUED_FRAMES = 6;

  private final Settings settings;
  private final Pace pace;
  private final PipelineControl control;
  private final RunStats stats;
  private final OdometryMethod method;
  private final MapStage map;
  private final SharedQueue<SampleArrived> samples =
      new SharedQueue<>(
          MAX_QUEUED_SAMPLES,
          arrived -> arrived.sample() instanceof CameraFrame,
          MAX_QUEUED_FRAMES);
  private final ThreadWatch sensorWatch = new ThreadWatch("sensors stage");
  private final ThreadWatch frameWatch = new ThreadWatch("frame stage");

  public Pipeline(
      Settings settings,
      Pace pace,
      PipelineControl control,
      RunStats stats,
      OdometryMethod method) {
    this.method = method;
    this.settings = settings;
    this.pace = pace;
    this.control = control;
    this.stats = stats;
    map = new MapStage(pace, settings.map(), stats);
  }

  /** Runs a source on its own, with no wheel topic and no remembered calibration. */
  public void run(SensorSource source, List<Subscriber> subscribers) throws InterruptedException {
    EventBus events = new EventBus();
    events.connect(subscribers);
    run(source, new WheelInbox(), StartingCalibration.of(source), events);
  }

  /** The calling thread becomes the frame thread, until the source ends or {@link #stop}. */
  public void run(
      SensorSource source, WheelInbox wheels, StartingCalibration start, EventBus events)
      throws InterruptedException {
    events.publish(new Started(start));
    boolean isRealTime = pace == Pace.REAL_TIME;
    ExecutorService sensorThread =
        (isRealTime ? ThreadRole.SENSORS : ThreadRole.REPLAY_SENSORS).newExecutor();
    Runnable restorePriority =
        (isRealTime ? ThreadRole.FRAME : ThreadRole.REPLAY_FRAME).adoptPriority();
    try (map) {
      FrameStage frames = new FrameStage(start, settings, map, events, stats, method);
      Future<Boolean> reading =
          sensorThread.submit(
              new SensorReader(source, wheels, pace, samples, stats, sensorWatch)::run);
      frames.run(samples, control, frameWatch);
      Futures.await(reading);
    } finally {
      stop();
      sensorThread.shutdownNow();
      restorePriority.run();
    }
  }

  /** Ends the run after the samples that have arrived. Any thread may call it. */
  public void stop() {
    samples.close();
  }

  /** Returns how many samples of any kind the frame thread was too slow to take. */
  public long droppedSamples() {
    return samples.dropped();
  }

  /** The sensor stage counts as busy while it waits for the source. */
  public ThreadWatch sensorStage() {
    return sensorWatch;
  }

  public ThreadWatch frameStage() {
    return frameWatch;
  }

  public ThreadWatch mapStage() {
    return map.watch();
  }
}

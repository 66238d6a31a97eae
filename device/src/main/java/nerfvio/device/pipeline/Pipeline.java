package nerfvio.device.pipeline;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.pipeline.RunEvent.Started;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.odometry.OdometryMethod;

/**
 * Connects the sensor thread ({@link SensorReader}), the frame thread ({@link FrameStage}) and the
 * map thread ({@link MapStage}). An instance runs once.
 */
public final class Pipeline {
  private final Settings settings;
  private final Pace pace;
  private final PipelineControl control;
  private final RunStats stats;
  private final OdometryMethod method;
  private final MapStage map;
  private final Inbox inbox;
  private final StageHeartbeat sensorHeartbeat = new StageHeartbeat("sensors");
  private final StageHeartbeat frameHeartbeat = new StageHeartbeat("frame");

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
    map = new MapStage(pace, settings.map().fixHz(), stats);
    inbox = new Inbox(pace, stats);
  }

  /** Runs a source on its own, with no wheel topic and no remembered calibration. */
  public void run(SensorSource source, List<Subscriber> subscribers) throws InterruptedException {
    EventBus events = new EventBus();
    events.connect(subscribers);
    run(source, new WheelInbox(), StartingCalibration.of(source), events);
  }

  /** The calling thread becomes the frame thread, until the source ends or {@link #stop}. */
  @SuppressWarnings("ThreadPriorityCheck") // Only latency depends on it, never a result.
  public void run(
      SensorSource source, WheelInbox wheels, StartingCalibration start, EventBus events)
      throws InterruptedException {
    events.publish(new Started(start));
    int priority = pace == Pace.REAL_TIME ? Thread.MAX_PRIORITY : Thread.NORM_PRIORITY;
    ExecutorService sensorThread = Workers.named("sensors", priority);
    int callersPriority = Thread.currentThread().getPriority();
    Thread.currentThread().setPriority(priority);
    try (map) {
      FrameStage frames = new FrameStage(start, settings, map, events, stats, method);
      Future<Boolean> reading =
          sensorThread.submit(new SensorReader(source, wheels, pace, inbox, sensorHeartbeat)::run);
      frames.run(inbox, control, frameHeartbeat);
      Workers.await(reading);
    } finally {
      stop();
      sensorThread.shutdownNow();
      Thread.currentThread().setPriority(callersPriority);
    }
  }

  /** Ends the run after the samples that have arrived. Any thread may call it. */
  public void stop() {
    inbox.end();
  }

  /** The sensor stage counts as busy while it waits for the source. */
  public StageHeartbeat sensorStage() {
    return sensorHeartbeat;
  }

  public StageHeartbeat frameStage() {
    return frameHeartbeat;
  }

  public StageHeartbeat mapStage() {
    return map.heartbeat();
  }
}

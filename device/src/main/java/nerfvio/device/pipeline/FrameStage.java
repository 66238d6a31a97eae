package nerfvio.device.pipeline;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Optional;
import nerfvio.device.pipeline.RunEvent.CalibrationUpdated;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.LoadChanged;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.PosePredicted;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.settings.Settings;
import nerfvio.device.settings.StartSettings.OdomOrigin;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** The frame thread's work: it feeds the localizer, and publishes the results. */
final class FrameStage {

  private static final long CALIBRATION_PERIOD_NS = Nanos.ofSeconds(1);
  private static final int FRAMES_PER_LANDMARK_LIST = 5;

  private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
  private final Camera camera;
  private final Localizer localizer;
  private final TimeShiftCorrector timeShift;
  private final MapStage map;
  private final EventBus events;
  private final RunStats stats;
  private final long predictionPeriodNs;
  private final HeldFrames heldFrames = new HeldFrames();
  private long newestImuNs = Long.MIN_VALUE;
  private long newestFrameNs;
  private long frames;

  /** CPU time that was spent on a fix between frames. It is charged to the next frame. */
  private long carriedCpuNs;

  private long nextPredictionNs = Long.MIN_VALUE;
  private long nextCalibrationNs = Long.MIN_VALUE;

  FrameStage(
      StartingCalibration start,
      Settings settings,
      MapStage map,
      EventBus events,
      RunStats stats,
      OdometryMethod method) {
    camera = start.stated().camera();
    localizer = new Localizer(start.stated(), settings.localizer(method));
    start.recalled().ifPresent(localizer::recall);
    if (settings.start().odomOrigin() == OdomOrigin.BASE_LINK) {
      settings.mount().ifPresent(localizer::startOdomAtBase);
    }
    timeShift =
        new TimeShiftCorrector(
            localizer, start.stated().timeShiftNs(), settings.filter().timeShiftSigmaS());
    this.map = map;
    this.events = events;
    this.stats = stats;
    double rateHz = settings.mqtt().rateHz();
    predictionPeriodNs = rateHz == 0 ? 0 : Nanos.ofSeconds(Math.min(1 / rateHz, 1e6));
  }

  /** Processes the queue's samples until it is closed and empty. */
  void run(SharedQueue<SampleArrived> queue, PipelineControl control, ThreadWatch watch)
      throws InterruptedException {
    for (SampleArrived next = queue.take(); next != null; next = queue.take()) {
      watch.beat();
      try {
        apply(control.take());
        accept(next);
      } finally {
        control.finishSample();
      }
      watch.rest();
    }
    // No more IMU samples will come, so no frame need wait any longer.
    while (!heldFrames.isEmpty()) {
      process(heldFrames.remove());
    }
    publishCalibration();
  }

  private void apply(PipelineControl.Requests requests) {
    requests
        .map()
        .ifPresent(
            loaded -> {
              map.use(loaded, camera);
              events.publish(new MapChanged(loaded.identity()));
            });
    if (requests.relocalize()) {
      map.relocalize(localizer);
    }
    if (!requests.expected().isEmpty()) {
      localizer.expect(requests.expected());
    }
    requests.hintedMapFromImu().ifPresent(localizer::hint);
  }

  private void accept(SampleArrived arrival) throws InterruptedException {
    events.publish(arrival);
    if (arrival.sample() instanceof ImuSample sample) {
      localizer.addImu(sample);
      newestImuNs = sample.stampNs();
      heldFrames.noteImu();
    } else if (arrival.sample() instanceof WheelSample sample) {
      localizer.addWheel(sample);
    } else {
      heldFrames.add(arrival);
    }
    while (heldFrames.isOverdue() || isCoveredByImu()) {
      process(heldFrames.remove());
    }
    if (heldFrames.isEmpty() && map.isAnsweredEarly()) {
      takeFixBetweenFrames();
    }
    if (predictionPeriodNs > 0
        && arrival.sample() instanceof ImuSample
        && newestImuNs >= nextPredictionNs) {
      localizer.predict(newestImuNs).ifPresent(this::publishPrediction);
    }
  }

  private boolean isCoveredByImu() {
    return !heldFrames.isEmpty() && localizer.imuStampNs(heldFrames.oldest()) <= newestImuNs;
  }

  private void process(SampleArrived arrival) throws InterruptedException {
    CameraFrame frame = (CameraFrame) arrival.sample();
    long startCpuNs = threads.getCurrentThreadCpuTime();
    Optional<AcceptedFix> fix = map.deliver(localizer, frame.stampNs());
    FrameEstimate estimate = localizer.addFrame(frame);
    long cpuNs = threads.getCurrentThreadCpuTime() - startCpuNs + carriedCpuNs;
    carriedCpuNs = 0;
    newestFrameNs = frame.stampNs();
    events.publish(new FrameEstimated(estimate, localizer.wheelCounts()));
    long latencyNs = System.nanoTime() - arrival.arrivalNs();
    stats.countFrame(cpuNs, latencyNs);
    map.request(localizer, frame.stampNs());
    List<Vec3> landmarks =
        frames++ % FRAMES_PER_LANDMARK_LIST == 0 ? localizer.landmarksInOdom() : List.of();
    events.publish(new ProcessedFrame(frame, localizer.corners(), estimate, landmarks, latencyNs));
    fix.ifPresent(events::publish);
    timeShift.correct(estimate);
    map.watchLoad().ifPresent(this::spare);
    if (frame.stampNs() >= nextCalibrationNs) {
      nextCalibrationNs = frame.stampNs() + CALIBRATION_PERIOD_NS;
      publishCalibration();
    }
  }

  private void spare(boolean isCpuShort) {
    localizer.setSparing(isCpuShort);
    events.publish(new LoadChanged(isCpuShort));
  }

  private void publishCalibration() {
    events.publish(new CalibrationUpdated(localizer.calibration(), localizer.hasDroppedRecalled()));
  }

  /** Without this, the map's thread would idle until the next frame, for a third of its time. */
  private void takeFixBetweenFrames() throws InterruptedException {
    long startCpuNs = threads.getCurrentThreadCpuTime();
    Optional<AcceptedFix> fix = map.deliver(localizer, newestFrameNs);
    carriedCpuNs += threads.getCurrentThreadCpuTime() - startCpuNs;
    map.request(localizer, newestFrameNs);
    fix.ifPresent(events::publish);
  }

  private void publishPrediction(FrameEstimate prediction) {
    // The period is counted from the last due time, so that the rate holds when it does not divide
    // the IMU's.
    nextPredictionNs = Math.max(nextPredictionNs + predictionPeriodNs, newestImuNs + 1);
    events.publish(new PosePredicted(prediction));
  }
}

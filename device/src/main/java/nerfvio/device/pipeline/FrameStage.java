package nerfvio.device.pipeline;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Optional;
import nerfvio.device.pipeline.Inbox.Arrival;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.models.adaptive.Inference;

/** The frame thread's work: it feeds the localizer, and hands what comes of it to the sinks. */
final class FrameStage {

  private static final long CALIBRATION_PERIOD_NS = Nanos.ofSeconds(1);

  private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
  private final Camera camera;
  private final Localizer localizer;
  private final TimeShiftCorrector clock;
  private final MapStage map;
  private final List<PoseSink> sinks;
  private final RunStats stats;
  private final long predictionPeriodNs;
  private final HeldFrames heldFrames = new HeldFrames();
  private long newestImuNs = Long.MIN_VALUE;
  private long newestFrameNs;

  /** Spent on a fix since the last frame; it counts with the next. */
  private long carriedCpuNs;

  private long nextPredictionNs = Long.MIN_VALUE;
  private long nextCalibrationNs = Long.MIN_VALUE;

  FrameStage(
      StartingCalibration start,
      Settings settings,
      MapStage map,
      List<PoseSink> sinks,
      RunStats stats,
      Inference.School school) {
    camera = start.stated().camera();
    localizer = new Localizer(start.stated(), settings.localizer(school));
    start.recalled().ifPresent(localizer::recall);
    clock =
        new TimeShiftCorrector(
            localizer, start.stated().timeShiftNs(), settings.filter().timeShiftSigmaS());
    this.map = map;
    this.sinks = sinks;
    this.stats = stats;
    double rateHz = settings.mqtt().rateHz();
    predictionPeriodNs = rateHz == 0 ? 0 : Nanos.ofSeconds(Math.min(1 / rateHz, 1e6));
  }

  void obey(PipelineControl.Orders orders) {
    orders
        .map()
        .ifPresent(
            loaded -> {
              map.use(loaded, camera);
              sinks.forEach(sink -> sink.mapChanged(loaded.name()));
            });
    if (orders.relocalize()) {
      map.startOver(localizer);
    }
    orders.hintedMapFromImu().ifPresent(localizer::hint);
  }

  void accept(Arrival arrival) throws InterruptedException {
    sinks.forEach(sink -> sink.accept(arrival.sample()));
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
      localizer.predict(newestImuNs).ifPresent(this::hand);
    }
  }

  /** The source has ended, so no frame need wait any longer. */
  void finish() throws InterruptedException {
    while (!heldFrames.isEmpty()) {
      process(heldFrames.remove());
    }
    handCalibration();
  }

  private boolean isCoveredByImu() {
    return !heldFrames.isEmpty() && localizer.imuStampNs(heldFrames.oldest()) <= newestImuNs;
  }

  private void process(Arrival arrival) throws InterruptedException {
    CameraFrame frame = (CameraFrame) arrival.sample();
    long startCpuNs = threads.getCurrentThreadCpuTime();
    Optional<AcceptedFix> fix = map.deliver(localizer, frame.stampNs());
    FrameEstimate estimate = localizer.addFrame(frame);
    long cpuNs = threads.getCurrentThreadCpuTime() - startCpuNs + carriedCpuNs;
    carriedCpuNs = 0;
    newestFrameNs = frame.stampNs();
    sinks.forEach(sink -> sink.accept(localizer.wheelCounts()));
    sinks.forEach(sink -> sink.accept(estimate));
    long latencyNs = System.nanoTime() - arrival.clockNs();
    stats.countFrame(cpuNs, latencyNs);
    map.request(localizer, frame.stampNs());
    ProcessedFrame seen =
        new ProcessedFrame(
            frame, localizer.corners(), estimate, localizer::landmarksInOdom, latencyNs);
    sinks.forEach(sink -> sink.accept(seen));
    fix.ifPresent(this::hand);
    clock.mend(estimate);
    if (frame.stampNs() >= nextCalibrationNs) {
      nextCalibrationNs = frame.stampNs() + CALIBRATION_PERIOD_NS;
      handCalibration();
    }
  }

  private void handCalibration() {
    Calibration known = localizer.calibration();
    sinks.forEach(sink -> sink.acceptCalibration(known, localizer.hasDroppedRecalled()));
  }

  /** Else the map's thread would idle until the next frame, for a third of its time. */
  private void takeFixBetweenFrames() throws InterruptedException {
    long startCpuNs = threads.getCurrentThreadCpuTime();
    Optional<AcceptedFix> fix = map.deliver(localizer, newestFrameNs);
    carriedCpuNs += threads.getCurrentThreadCpuTime() - startCpuNs;
    map.request(localizer, newestFrameNs);
    fix.ifPresent(this::hand);
  }

  private void hand(AcceptedFix fix) {

    sinks.forEach(sink -> sink.accept(fix));
  }

  private void hand(FrameEstimate prediction) {
    // Counted from the last due time, so that the rate holds when it does not divide the IMU's.
    nextPredictionNs = Math.max(nextPredictionNs + predictionPeriodNs, newestImuNs + 1);
    sinks.forEach(sink -> sink.acceptPrediction(prediction));
  }
}

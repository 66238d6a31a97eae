package nerfvio.drivers.realsense;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.DeviceInfo;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.SourceHealth.State;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.dataset.DepthRegistration;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A live D455. Its own thread makes every call that can hang, and opens the camera again whenever
 * it fails. While there is no camera, {@link #next} waits and {@link #health} says why; the stamps
 * then have a gap as long as the outage. Any thread may {@link #close} it.
 */
public final class RealSenseCamera implements SensorSource {
  private static final Logger LOG = LoggerFactory.getLogger(RealSenseCamera.class);
  private static final long CHECK_MS = 50;
  private static final long RETRY_MS = 500;
  private static final long CLOSING_MS = 2_000;
  private static final long HANG_NS = 15_000_000_000L;

  private final CameraSettings settings;
  private final CalibrationOverrides overrides;
  private final UsbBus bus;
  private final HostClocks clocks;
  private final HardwareClock hardwareClock;
  private final boolean withDepth;
  private final SampleQueue queue = new SampleQueue();
  private final FactoryCalibration factoryCalibration = new FactoryCalibration();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread thread = ThreadRole.REALSENSE.newThread(this::run);
  private volatile SourceHealth status = new SourceHealth(State.WAITING, "looking for a camera");
  private volatile Optional<Librealsense> library = Optional.empty();
  private volatile Optional<DeviceInfo> deviceInfo = Optional.empty();
  private volatile Optional<DepthBuffer> depths = Optional.empty();
  private volatile boolean isDepthFullResolution;
  private volatile long aliveNs;
  private volatile long wallMinusStampNs;

  private RealSenseCamera(
      CameraSettings settings,
      CalibrationOverrides overrides,
      boolean withDepth,
      UsbBus bus,
      HostClocks clocks) {
    this.settings = settings;
    this.overrides = overrides;
    this.bus = bus;
    this.clocks = clocks;
    hardwareClock = new HardwareClock(clocks);
    this.withDepth = withDepth;
    aliveNs = clocks.steadyNs().getAsLong();
  }

  /**
   * Returns at once, whether or not a camera is connected. Only bad calibration files throw.
   *
   * @param calibrationFiles if there are any, they take the place of those in the settings
   * @param withDepth whether ten frames a second also carry depth
   */
  public static RealSenseCamera open(
      CameraSettings settings, List<Path> calibrationFiles, boolean withDepth) {
    return open(settings, calibrationFiles, withDepth, new UsbBus(settings), HostClocks.SYSTEM);
  }

  static RealSenseCamera open(
      CameraSettings settings,
      List<Path> calibrationFiles,
      boolean withDepth,
      UsbBus bus,
      HostClocks clocks) {
    CalibrationOverrides overrides =
        CalibrationOverrides.of(
            CalibrationFiles.read(
                calibrationFiles.isEmpty() ? settings.calibration() : calibrationFiles),
            settings);
    RealSenseCamera camera = new RealSenseCamera(settings, overrides, withDepth, bus, clocks);
    camera.thread.start();
    return camera;
  }

  @Override
  public boolean isLive() {
    return true;
  }

  @Override
  public SourceHealth health() {
    SourceHealth now = status;
    return clocks.steadyNs().getAsLong() - aliveNs > HANG_NS && now.state() != State.NEEDS_RESTART
        ? new SourceHealth(State.NEEDS_RESTART, "librealsense hangs; before that: " + now.detail())
        : now;
  }

  /**
   * Reports what the driver has seen, since no second probe could open the camera that it holds.
   */
  @Override
  public Optional<CameraProbe> probe() {
    SourceHealth now = health();
    return Optional.of(
        new CameraProbe(
            library.map(Librealsense::version),
            library.flatMap(Librealsense::file),
            deviceInfo,
            now.state() == State.STREAMING ? Optional.empty() : Optional.of(now.detail())));
  }

  @Override
  public boolean isCalibrated() {
    return factoryCalibration.isKnown();
  }

  @Override
  public boolean awaitCalibration() {
    return factoryCalibration.await();
  }

  @Override
  public Optional<String> serial() {
    return Optional.of(factoryCalibration.serial());
  }

  @Override
  public boolean hasOnlyWarmedSince(Calibration earlier) {
    return overrides.rig().camera(0).isEmpty()
        && FactoryCalibration.hasOnlyWarmed(earlier, calibration());
  }

  /** Waits for the first camera. Throws a CancellationException if the driver is closed first. */
  @Override
  public Calibration calibration() {
    return factoryCalibration.get();
  }

  @Override
  public @Nullable SensorSample next() {
    SensorSample sample = queue.take();
    if (sample instanceof CameraFrame frame) {
      wallMinusStampNs = hardwareClock.wallMinusStampNs();
      return frame.withDepth(depths.flatMap(buffer -> buffer.at(frame.stampNs())));
    }
    return sample;
  }

  /** When this is off, depth is registered at half the resolution, which is quicker. */
  @Override
  public void setFullResolutionDepth(boolean on) {
    isDepthFullResolution = on;
  }

  @Override
  public Map<String, Long> skipped() {
    return queue.skipped();
  }

  /** The offset to wall time changes only when {@link #next} returns a frame. */
  @Override
  public long publishedStampNs(long imuStampNs) {
    return imuStampNs + wallMinusStampNs;
  }

  @Override
  public void interrupt() {
    close();
  }

  /** Ends {@link #next}. Returns within two seconds, even if librealsense hangs. */
  @Override
  public void close() {
    closed.countDown();
    queue.close();
    factoryCalibration.giveUp();
    try {
      thread.join(CLOSING_MS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    LibraryWatch watch = new LibraryWatch(settings.library());
    try (bus) {
      do {
        findAndStream();
        // Only a camera that does not stream gets here, so no restart interrupts the poses.
        watch
            .newlyInstalled(clocks.steadyNs().getAsLong())
            .ifPresent(
                file ->
                    report(
                        State.NEEDS_RESTART,
                        file + " has been installed; a new process will load it"));
      } while (status.state() != State.NEEDS_RESTART && pause(RETRY_MS));
    }
  }

  private void findAndStream() {
    Optional<DeviceInfo> found = Optional.empty();
    try {
      library = Optional.of(bus.library());
      CameraDevice unit = bus.find();
      try {
        found = Optional.of(unit.info());
        deviceInfo = found;
        stream(unit, found.get());
      } finally {
        bus.release(unit);
      }
    } catch (RuntimeException fault) {
      deviceInfo = found;
      report(State.WAITING, Objects.requireNonNullElse(fault.getMessage(), fault.toString()));
    }
  }

  private void stream(CameraDevice unit, DeviceInfo info) {
    Streams streams = Streams.choose(unit, bus.library(), settings, withDepth);
    Optional<Calibration> kept = factoryCalibration.admit(info, overrides.appliedTo(streams));
    if (kept.isEmpty()) {
      report(State.NEEDS_RESTART, "a camera with another calibration has been plugged in");
      return;
    }
    depths =
        streams
            .depth()
            .map(
                depth ->
                    new DepthRegistration(
                        depth.camera(), kept.get().camera(), streams.image().from(depth)))
            .map(
                registration ->
                    new DepthBuffer(settings.fps(), registration, () -> isDepthFullResolution));
    SampleIntake intake = new SampleIntake(clocks, hardwareClock, queue, depths);
    ExposureControl exposure = ExposureControl.start(unit, streams.image(), settings);
    streams.start(unit, new FrameCallback.Receivers(intake, exposure));
    while (pause(CHECK_MS)) {
      Optional<String> fault = intake.fault();
      if (fault.isPresent()) {
        report(State.WAITING, fault.get());
        unit.resetOnClose();
        return;
      }
      exposure.adjust();
      if (intake.isFlowing()) {
        report(State.STREAMING, info.describe());
      }
    }
  }

  private void report(State state, String detail) {
    SourceHealth now = new SourceHealth(state, detail);
    if (!now.equals(status)) {
      LOG.info("Camera: {}", detail);
    }
    status = now;
  }

  /** Sleeps, and returns false once the driver is closed. */
  private boolean pause(long ms) {
    aliveNs = clocks.steadyNs().getAsLong();
    try {
      return !closed.await(ms, MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}

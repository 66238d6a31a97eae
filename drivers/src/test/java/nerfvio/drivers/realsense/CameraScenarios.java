package nerfvio.drivers.realsense;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth.State;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.realsense.CameraSettings.Imager;
import nerfvio.drivers.realsense.SoftwareCamera.Model;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;

/** The checks of {@link RealSenseCameraTest} that need a process with a USB folder of its own. */
final class CameraScenarios {
  static final Camera CAMERA =
      new Camera(
          96,
          64,
          48,
          48.5,
          47,
          31,
          new Distortion.RadialTangential(-0.05, 0.06, 1e-3, 2e-3, -0.02));
  static final Calibration FACTORY =
      new Calibration(
          CAMERA,
          new Se3(So3.exp(new Vec3(0.1, 0.2, -0.3)), new Vec3(0.03, -0.007, -0.016)),
          0,
          ImuNoise.D455);
  private static final CameraSettings COLOUR = CameraHarness.settings(Imager.COLOUR, CAMERA);
  private static final long HOUR_NS = 3_600_000_000_000L;

  private CameraScenarios() {}

  public static void main(String[] arguments) throws IOException {
    Path path = Path.of(arguments[1]);
    switch (arguments[0]) {
      case "streams" -> {
        deliversARecordingExactlyAcrossAWrapAndAWallClockStep(path);
        registersDepth(true, 0.012f);
        registersDepth(false, 0.025f);
        boundsTheRateOfDepthAndGoesOnWithoutIt();
        streamsInfraredWithKalibrsCalibration(path);
        ExposureScenarios.play();
        countsWhatTheLibraryLosesAndRaisesItsThreads();
      }
      case "faults" -> {
        explainsCamerasThatCannotWork();
        tellsTheModelsApart();
        recoversFromUnpluggingAndAClockJump();
        asksForARestartWhenStopHangs();
      }
      case "install" -> noticesANewLibrary(Path.of(arguments[2]));
      case "substitute" -> usesOnlyThisLibrary(path, Path.of(arguments[2]));
      default -> staysCalmWithoutUsb();
    }
  }

  private static void deliversARecordingExactlyAcrossAWrapAndAWallClockStep(Path folder) {
    try (SensorSource recording = Recordings.open(folder, List.of(), InputSettings.DEFAULT);
        CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(recording.calibration()));
      harness.setTicksUs(-8_000_000);
      harness.streamUntil(State.STREAMING, "0421, firmware 5.13.0.50, USB 3.2");
      // However long the start took, the counter wraps 0.3 s into the recording.
      while (harness.ticksUs() < -360_000) {
        harness.stream(false);
      }
      assertThat(harness.device.followsTheWallClock()).isFalse();
      assertClose(harness.driver.calibration(), FACTORY);
      replay(recording, harness, harness.drain().stampNs());
      assertThat(harness.ticksUs()).isPositive();
    }
  }

  /** The recording's stamps start after 0, which is now. */
  private static void replay(SensorSource recording, CameraHarness harness, long zeroNs) {
    long steadyAtZeroNs = harness.steadyNs.get();
    Queue<ImuSample> sent = new ArrayDeque<>();
    for (SensorSample sample = recording.next(); sample != null; sample = recording.next()) {
      harness.steadyNs.set(steadyAtZeroNs + sample.stampNs());
      if (sample instanceof ImuSample imu) {
        harness.device.sendImu(harness.ticksUs(), imu);
        sent.add(imu);
        continue;
      }
      harness.wallMinusSteadyNs.addAndGet(-HOUR_NS);
      harness.device.sendColour(harness.ticksUs(), ((CameraFrame) sample).image());
      for (ImuSample imu = sent.poll(); imu != null; imu = sent.poll()) {
        ImuSample got = (ImuSample) harness.driver.next();
        assertThat(got.stampNs() - zeroNs).isEqualTo(imu.stampNs());
        assertThat(got.gyroRadPerS().minus(imu.gyroRadPerS()).norm()).isLessThan(1e-6);
        assertThat(got.accelMPerS2().minus(imu.accelMPerS2()).norm()).isLessThan(1e-6);
      }
      CameraFrame frame = (CameraFrame) harness.driver.next();
      assertThat(frame.stampNs() - zeroNs).isEqualTo(sample.stampNs());
      assertThat(frame.image().pixels()).isEqualTo(((CameraFrame) sample).image().pixels());
      assertThat(harness.driver.publishedStampNs(frame.stampNs()))
          .isEqualTo(harness.steadyNs.get() + harness.wallMinusSteadyNs.get());
    }
  }

  private static void registersDepth(boolean isSurveying, float toleranceM) {
    Model model = Model.of(FACTORY);
    try (CameraHarness harness = new CameraHarness(COLOUR, true)) {
      harness.plug(model);
      harness.streamUntil(State.STREAMING, "");
      assertThat(harness.device.emitter()).isEqualTo(1);
      harness.drain();
      harness.driver.setFullResolutionDepth(isSurveying);
      harness.steadyNs.addAndGet(100_000_000);
      harness.device.sendColour(harness.ticksUs(), new GreyImage(96, 64, new byte[96 * 64]));

      harness.device.sendDepth(
          harness.ticksUs() + 900, slope(model.depthCamera(), SoftwareCamera.COLOUR_FROM_DEPTH));
      DepthImage got = ((CameraFrame) harness.driver.next()).depth().orElseThrow();
      DepthImage expected = slope(CAMERA, Se3.IDENTITY);
      for (int y = 12; y < 52; y++) {
        for (int x = 12; x < 72; x++) {
          assertThat(got.get(x, y)).isCloseTo(expected.get(x, y), within(toleranceM));
        }
      }
    }
  }

  private static void boundsTheRateOfDepthAndGoesOnWithoutIt() {
    try (CameraHarness harness = new CameraHarness(COLOUR, true)) {
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      harness.drain();
      assertThat(IntStream.range(0, 30).filter(i -> harness.drain().depth().isPresent()).count())
          .isEqualTo(10);
      for (int i = 0; i < 100; i++) {
        harness.steadyNs.addAndGet(30_000_000);
        harness.device.sendImu(harness.ticksUs(), new ImuSample(0, Vec3.ZERO, Vec3.Z));
        harness.device.sendColour(harness.ticksUs(), new GreyImage(96, 64, new byte[96 * 64]));
        SensorSample sample = harness.driver.next();
        while (sample instanceof ImuSample) {
          sample = harness.driver.next();
        }
        assertThat(((CameraFrame) sample).depth()).isEmpty();
      }
      assertThat(harness.driver.health().state()).isEqualTo(State.STREAMING);
      assertThat(harness.drain().depth()).isPresent();
    }
  }

  /** The plane z = 0.8 + x / 2 of the colour camera. Ignoring the baseline errs by 3 cm. */
  private static DepthImage slope(Camera camera, Se3 colourFromCamera) {
    Vec3 normal = new Vec3(-0.5, 0, 1);
    float[] depthM = new float[96 * 64];
    for (int y = 0; y < 64; y++) {
      for (int x = 0; x < 96; x++) {
        Vec2 ray = camera.unproject(new Vec2(x, y));
        Vec3 along = colourFromCamera.rotation().apply(new Vec3(ray.x(), ray.y(), 1));
        depthM[y * 96 + x] =
            (float) ((0.8 - normal.dot(colourFromCamera.translation())) / normal.dot(along));
      }
    }
    return new DepthImage(96, 64, depthM);
  }

  private static void streamsInfraredWithKalibrsCalibration(Path folder) throws IOException {
    Calibration kalibr =
        new Calibration(Model.of(FACTORY).depthCamera(), Se3.IDENTITY, 3_000_000, ImuNoise.D455);
    Path file = Files.writeString(folder.resolve("ir.yaml"), CalibrationText.camchain(kalibr));
    CameraSettings infrared = CameraHarness.settings(Imager.INFRARED, CAMERA);
    GreyImage image = new GreyImage(96, 64, new byte[96 * 64]);
    IntStream.range(0, 96 * 64).forEach(i -> image.pixels()[i] = (byte) (i * 7));
    try (CameraHarness harness = new CameraHarness(infrared, true, file)) {
      harness.plug(Model.of(FACTORY));
      eventually(
          () -> {
            harness.stream(false);
            harness.device.sendInfrared(harness.ticksUs(), image);
            return harness.driver.health().state() == State.STREAMING;
          });
      assertThat(harness.device.emitter()).isZero();
      assertThat(harness.device.infraredCapUs()).isEqualTo(10_000);
      assertClose(harness.driver.calibration(), kalibr);
      SensorSample sample = harness.driver.next();
      while (sample instanceof ImuSample) {
        sample = harness.driver.next();
      }
      assertThat(((CameraFrame) sample).image().pixels()).isEqualTo(image.pixels());
    }
  }

  private static void explainsCamerasThatCannotWork() {
    assertThat(probe(Model.of(FACTORY)).problem()).isEmpty();
    CameraProbe slow = probe(new Model(FACTORY, "5.13.0.50", "2.1", true));
    assertThat(slow.unit().orElseThrow().accelRatesHz()).containsExactly(63, 250);
    assertThat(slow.problem().orElseThrow()).contains("96x64@30 over USB 2");
    assertThat(probe(new Model(FACTORY, "5.13.0.50", "3.2", false)).problem().orElseThrow())
        .contains("no IMU", "FORCE_RSUSB_BACKEND");
    CameraProbe newFirmware = probe(new Model(FACTORY, "5.16.0.1", "3.2", true));
    if (newFirmware.libraryFile().isEmpty()) {
      assertThat(newFirmware.problem().orElseThrow())
          .contains("2.53.1 is too old for firmware 5.16.0.1");
    } else {
      assertThat(newFirmware.libraryVersion()).contains("2.56.5");
      assertThat(newFirmware.problem()).isEmpty();
    }
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY));
      harness.device.withholdHardwareStamps();
      eventually(
          () -> {
            harness.stream(false);
            return harness.driver.skipped().containsKey("no_hardware_stamp");
          });
      harness.steadyNs.addAndGet(7_000_000_000L);
      harness.await(State.WAITING, "withholds the hardware stamps");
    }
  }

  private static void tellsTheModelsApart() {
    CameraSettings infrared = CameraHarness.settings(Imager.INFRARED, CAMERA);
    Model d435i = Model.of(FACTORY).named("Intel RealSense D435I");
    assertThat(probe(d435i, infrared).problem()).isEmpty();
    assertThat(probe(d435i).problem().orElseThrow())
        .contains("D435I", "rolling shutter", "infrared");
    assertThat(probe(d435i.named("Intel RealSense D456")).problem()).isEmpty();
    assertThat(probe(d435i.named("RealSense D455F")).problem()).isEmpty();
    assertThat(probe(d435i.named("Intel RealSense D457")).problem().orElseThrow())
        .contains("D457 is not supported over GMSL");
    assertThat(probe(d435i.named("Intel RealSense D435"), infrared).problem().orElseThrow())
        .contains("D435 is not supported");
  }

  private static void countsWhatTheLibraryLosesAndRaisesItsThreads() {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      IntStream.range(0, 20).forEach(i -> harness.drain());
      assertThat(harness.driver.skipped())
          .doesNotContainKeys("gyro_lost", "accel_lost", "frame_lost");
      harness.steadyNs.addAndGet(60_000_000);
      // The software device calls back on the thread that feeds it.
      ThreadRole.FILES.adoptPriority();
      harness.drain();
      assertThat(Thread.currentThread().getPriority()).isEqualTo(Thread.MAX_PRIORITY);
      assertThat(harness.driver.skipped())
          .containsEntry("gyro_lost", 12L)
          .containsEntry("accel_lost", 12L)
          .containsEntry("frame_lost", 2L);
    }
  }

  /** The library's folder is on the search path, and is empty at first. */
  private static void noticesANewLibrary(Path library) throws IOException {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      Files.writeString(library, "any build");
      for (int i = 0; i < 100; i++) {
        harness.drain();
        LockSupport.parkNanos(2_000_000);
      }
      assertThat(harness.driver.health().state()).isEqualTo(State.STREAMING);
      harness.device.close();
      eventually(
          () -> {
            harness.steadyNs.addAndGet(100_000_000);
            return harness.driver.health().detail().startsWith(library + " has been installed");
          });
      assertThat(harness.driver.health().state()).isEqualTo(State.NEEDS_RESTART);
    }
  }

  private static CameraProbe probe(Model model) {
    return probe(model, COLOUR);
  }

  private static CameraProbe probe(Model model, CameraSettings settings) {
    try (UsbBus bus = new UsbBus(settings)) {
      long context = bus.context().address();
      SoftwareCamera device = new SoftwareCamera(model).plugInto(context);
      CameraProbe probe = RealSenseProbe.run(settings, bus);
      device.close();
      return probe;
    }
  }

  private static void recoversFromUnpluggingAndAClockJump() {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.await(State.WAITING, "no RealSense camera is plugged in");
      assertThat(harness.driver.isCalibrated()).isFalse();
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      long stampMinusSteadyNs = harness.drain().stampNs() - harness.steadyNs.get();

      unplug(harness);
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      assertThat(harness.drain().stampNs() - harness.steadyNs.get()).isEqualTo(stampMinusSteadyNs);

      harness.setTicksUs(harness.ticksUs() + 600_000_000);
      harness.stream(false);
      harness.stream(false);
      harness.await(State.WAITING, "jumped");
      harness.streamUntil(State.STREAMING, "");
      assertThat(harness.drain().stampNs() - harness.steadyNs.get()).isEqualTo(stampMinusSteadyNs);

      Calibration cold = harness.driver.calibration();
      Camera warm =
          new Camera(
              CAMERA.width(),
              CAMERA.height(),
              1.007 * CAMERA.fx(),
              1.007 * CAMERA.fy(),
              CAMERA.cx(),
              CAMERA.cy(),
              CAMERA.distortion());
      unplug(harness);
      harness.plug(Model.of(new Calibration(warm, FACTORY.imuFromCamera(), 0, ImuNoise.D455)));
      harness.streamUntil(State.STREAMING, "");
      assertThat(harness.driver.calibration()).isEqualTo(cold);

      unplug(harness);
      harness.plug(Model.of(new Calibration(CAMERA, Se3.IDENTITY, 0, ImuNoise.D455)));
      harness.await(State.NEEDS_RESTART, "another calibration");
    }
  }

  private static void unplug(CameraHarness harness) {
    harness.device.close();
    harness.steadyNs.addAndGet(2_000_000_000L);
    harness.await(State.WAITING, "no RealSense camera is plugged in");
  }

  private static void asksForARestartWhenStopHangs() {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      harness.device.unplugAndHang();
      harness.steadyNs.addAndGet(2_000_000_000L);
      harness.await(State.WAITING, "is it unplugged?");
      // A driver that was only pausing between two attempts would show a sign of life again.
      harness.steadyNs.addAndGet(16_000_000_000L);
      LockSupport.parkNanos(1_500_000_000L);
      harness.await(State.NEEDS_RESTART, "librealsense hangs");
      harness.driver.close();
      assertThat(harness.driver.health().state()).isEqualTo(State.NEEDS_RESTART);
      assertThat(harness.driver.next()).isNull();
    }
  }

  private static void usesOnlyThisLibrary(Path recording, Path library) throws IOException {
    assertThat(RealSenseProbe.run(COLOUR).libraryFile()).contains(library);
    deliversARecordingExactlyAcrossAWrapAndAWallClockStep(recording);
    assertThat(Files.readAllLines(Path.of("/proc/self/maps")))
        .filteredOn(line -> line.contains("/librealsense2.so"))
        .isNotEmpty()
        .allMatch(line -> line.endsWith(library.toString()));
  }

  private static void staysCalmWithoutUsb() {
    assertThat(RealSenseProbe.run(COLOUR).problem().orElseThrow()).startsWith("no USB");
    try (RealSenseCamera camera = RealSenseCamera.open(COLOUR, List.of(), false)) {
      eventually(() -> camera.health().detail().startsWith("no USB"));
      assertThat(camera.health().state()).isEqualTo(State.WAITING);
    }
  }

  private static void assertClose(Calibration got, Calibration expected) {
    assertThat(got)
        .usingRecursiveComparison()
        .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-5, Double.class)
        .isEqualTo(expected);
  }
}

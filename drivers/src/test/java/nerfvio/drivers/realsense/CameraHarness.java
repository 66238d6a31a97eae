package nerfvio.drivers.realsense;

import static nerfvio.drivers.Processes.eventually;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.SourceHealth.State;
import nerfvio.drivers.realsense.CameraSettings.Imager;
import nerfvio.drivers.realsense.SoftwareCamera.Model;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;

/** The real driver, a software device, and host clocks that move only as the test says. */
final class CameraHarness implements AutoCloseable {
  final AtomicLong steadyNs = new AtomicLong();
  final AtomicLong wallMinusSteadyNs = new AtomicLong();
  final RealSenseCamera driver;
  final UsbBus bus;
  SoftwareCamera device;
  private final long context;
  private final Camera camera = CameraScenarios.CAMERA;
  private int ticksAtZeroUs;

  CameraHarness(CameraSettings settings, boolean withDepth, Path... calibrationFiles) {
    this(settings, withDepth, 1_800_000_000_000_000_000L, calibrationFiles);
  }

  CameraHarness(CameraSettings settings, boolean withDepth, long wallNs, Path... calibrationFiles) {
    wallMinusSteadyNs.set(wallNs);
    bus = new UsbBus(settings);
    context = bus.context().address();
    HostClocks clocks =
        new HostClocks(steadyNs::get, () -> steadyNs.get() + wallMinusSteadyNs.get());
    driver = RealSenseCamera.open(settings, List.of(calibrationFiles), withDepth, bus, clocks);
  }

  static CameraSettings settings(Imager imager, Camera camera) {
    return new CameraSettings(
        imager,
        camera.width(),
        camera.height(),
        30,
        10,
        200,
        true,
        Optional.empty(),
        Optional.empty(),
        List.of());
  }

  /** A new device, whose counter starts from zero. */
  void plug(Model model) {
    device = new SoftwareCamera(model).plugInto(context).guardedBy(bus);
    setTicksUs(0);
  }

  void setTicksUs(int ticksUs) {
    ticksAtZeroUs += ticksUs - ticksUs();
  }

  int ticksUs() {
    return ticksAtZeroUs + (int) (steadyNs.get() / 1000);
  }

  /** Streams until the driver reports this. */
  void streamUntil(State state, String words) {
    eventually(
        () -> {
          stream(false);
          return reports(state, words);
        });
  }

  void await(State state, String words) {
    eventually(() -> reports(state, words));
  }

  /** Sends 30 ms of blank data, and gives the last frame's first pixel the value 1 if marked. */
  void stream(boolean marked) {
    int pixels = camera.width() * camera.height();
    GreyImage image = new GreyImage(camera.width(), camera.height(), new byte[pixels]);
    image.pixels()[0] = (byte) (marked ? 1 : 0);
    for (int i = 0; i < 6; i++) {
      steadyNs.addAndGet(5_000_000);
      device.sendImu(ticksUs(), new ImuSample(0, Vec3.ZERO, Vec3.Z));
    }
    device.sendDepth(ticksUs(), new DepthImage(camera.width(), camera.height(), new float[pixels]));
    device.sendColour(ticksUs(), image);
  }

  /** Empties the driver's queue, and returns a frame that was taken at this instant. */
  CameraFrame drain() {
    stream(true);
    while (true) {
      SensorSample sample = driver.next();
      if (sample instanceof CameraFrame frame && frame.image().get(0, 0) == 1) {
        return frame;
      }
    }
  }

  @Override
  public void close() {
    driver.close();
  }

  private boolean reports(State state, String words) {
    SourceHealth status = driver.health();
    return status.state() == state && status.detail().contains(words);
  }
}

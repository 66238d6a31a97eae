package nerfvio.drivers.realsense;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;

/**
 * A port with a software D455 that can be mistreated, for tests of the whole process. The host's
 * clocks follow the samples, so a published stamp is the sample's own, plus the wall clock's steps.
 */
public final class UsbPort {
  /** For {@link nerfvio.drivers.Processes#withMounts}: no real device is within reach. */
  public static final String EMPTY_DEV =
      """
      mkdir -p "$1/dev"; mount -t tmpfs none "$1/dev"
      for d in null random urandom; do touch "$1/dev/$d"; mount --bind "/dev/$d" "$1/dev/$d"; done
      mount --rbind "$1/dev" /dev
      """;

  public static final String EMPTY_USB = EMPTY_DEV + "mkdir -p /dev/bus/usb/none";

  /** The camera's counter wraps this long after it is plugged in. */
  public static final int WRAP_S = 5;

  private final CameraHarness bench;
  private final Calibration factory;
  private final long zeroNs;
  private boolean isPlugged;

  /** No sample may come before {@code zeroNs}. */
  public UsbPort(
      CameraSettings settings,
      List<Path> files,
      boolean withDepth,
      Calibration factory,
      long zeroNs) {
    bench = new CameraHarness(settings, withDepth, zeroNs, files.toArray(Path[]::new));
    this.factory = factory;
    this.zeroNs = zeroNs;
  }

  public RealSenseCamera driver() {
    return bench.driver;
  }

  public void setPlugged(boolean plugged) {
    if (plugged && !isPlugged) {
      bench.plug(SoftwareCamera.Model.of(factory));
      bench.setTicksUs(-WRAP_S * 1_000_000);
    } else if (!plugged && isPlugged) {
      bench.device.close();
    }
    isPlugged = plugged;
  }

  public void passTime(long stampNs) {
    bench.steadyNs.set(stampNs - zeroNs);
  }

  public void skipTime(Duration time) {
    bench.steadyNs.addAndGet(time.toNanos());
  }

  public void send(SensorSample sample) {
    if (isPlugged && sample instanceof CameraFrame frame) {
      bench.device.sendColour(bench.ticksUs(), frame.image());
    } else if (isPlugged) {
      bench.device.sendImu(bench.ticksUs(), (ImuSample) sample);
    }
  }

  public void sendDepth(DepthImage depth) {
    if (isPlugged) {
      bench.device.sendDepth(bench.ticksUs(), depth);
    }
  }

  public void stepWallClock(Duration step) {
    bench.wallMinusSteadyNs.addAndGet(step.toNanos());
  }

  public void unplugAndHang() {
    bench.device.unplugAndHang();
    isPlugged = false;
  }
}

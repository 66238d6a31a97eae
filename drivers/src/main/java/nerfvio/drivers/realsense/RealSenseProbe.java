package nerfvio.drivers.realsense;

import java.util.Optional;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.DeviceInfo;

/** Examines librealsense and the camera without streaming. */
public final class RealSenseProbe {
  /** Which librealsense to get, and where. */
  public static final String LIBRARY_ADVICE = Librealsense.ADVICE;

  private RealSenseProbe() {}

  /** Whether a librealsense is as new as {@link #LIBRARY_ADVICE} asks. */
  public static boolean isAdvised(String libraryVersion) {
    return Version.atLeast(libraryVersion, Librealsense.ADVISED_VERSION);
  }

  /** Never throws for want of a library, USB or camera. */
  public static CameraProbe run(CameraSettings settings) {
    try (UsbBus bus = new UsbBus(settings)) {
      return run(settings, bus);
    }
  }

  static CameraProbe run(CameraSettings settings, UsbBus bus) {
    Optional<Librealsense> library = Optional.empty();
    Optional<DeviceInfo> info = Optional.empty();
    Optional<String> problem = Optional.empty();
    try {
      library = Optional.of(bus.library());
      try (CameraDevice unit = bus.find()) {
        info = Optional.of(unit.info());
        Streams.choose(unit, library.get(), settings, false);
      }
    } catch (CameraFault fault) {
      problem = Optional.ofNullable(fault.getMessage());
    }
    return new CameraProbe(
        library.map(Librealsense::version), library.flatMap(Librealsense::file), info, problem);
  }
}

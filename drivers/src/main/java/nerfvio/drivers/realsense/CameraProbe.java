package nerfvio.drivers.realsense;

import java.nio.file.Path;
import java.util.Optional;

/**
 * What can be learnt of the library and the camera without streaming.
 *
 * @param libraryVersion empty if none could be loaded
 * @param libraryFile empty for the bundled library
 * @param problem what would keep the driver from streaming with these settings, and how to mend it
 */
public record CameraProbe(
    Optional<String> libraryVersion,
    Optional<Path> libraryFile,
    Optional<DeviceInfo> unit,
    Optional<String> problem) {

  /** Which librealsense to get, and where. */
  public static final String LIBRARY_ADVICE = Librealsense.ADVICE;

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

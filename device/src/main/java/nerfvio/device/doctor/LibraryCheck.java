package nerfvio.device.doctor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.module.ModuleDescriptor.Version;
import java.nio.file.Path;
import java.util.Scanner;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.realsense.RealSenseProbe;

/** Checks the version and the back end of the librealsense that the driver loads. */
final class LibraryCheck {

  private static final String SUBJECT = "librealsense";
  // The two back ends gained support for firmware 5.16's IMU reports in different releases.
  private static final Version MIN_KERNEL_BACK_END = Version.parse("2.55.1");
  private static final Version MIN_RSUSB_BACK_END = Version.parse("2.56.1");

  private enum BackEnd {
    RSUSB,
    KERNEL,
    UNKNOWN
  }

  private LibraryCheck() {}

  static CheckResult run(CameraProbe probe, HostComputer host) {
    if (probe.libraryVersion().isEmpty()) {
      return CheckResult.fail(
          SUBJECT,
          probe.problem().orElse("it cannot be loaded"),
          "check camera.library, and that ~/.javacpp may be written and run from");
    }
    String version = probe.libraryVersion().get();
    BackEnd backEnd = probe.libraryFile().map(LibraryCheck::backEndOf).orElse(BackEnd.KERNEL);
    String detail =
        version
            + ", "
            + probe.libraryFile().map(Path::toString).orElse("bundled")
            + switch (backEnd) {
              case RSUSB -> ", RSUSB back end";
              case KERNEL -> ", kernel back end";
              case UNKNOWN -> ", unknown back end";
            };
    boolean seesImu = probe.unit().filter(CameraCheck::hasImu).isPresent();
    if (host.isJetson() && backEnd == BackEnd.KERNEL && !seesImu) {
      return CheckResult.warn(
          SUBJECT, detail + ", which sees no IMU on JetPack 6", RealSenseProbe.LIBRARY_ADVICE);
    }
    if (Version.parse(version)
            .compareTo(backEnd == BackEnd.KERNEL ? MIN_KERNEL_BACK_END : MIN_RSUSB_BACK_END)
        < 0) {
      return CheckResult.warn(
          SUBJECT, detail + "; too old for firmware 5.16 and later", RealSenseProbe.LIBRARY_ADVICE);
    }
    return CheckResult.ok(SUBJECT, detail);
  }

  /**
   * Finds the back end by its C++ class name, which even a stripped library contains. No API
   * reports it.
   */
  private static BackEnd backEndOf(Path library) {
    try (Scanner strings = new Scanner(library, ISO_8859_1).useDelimiter("\0")) {
      while (strings.hasNext()) {
        String text = strings.next();
        if (text.contains("v4l_backend")) {
          return BackEnd.KERNEL;
        }
        if (text.contains("rs_backend_linux")) {
          return BackEnd.RSUSB;
        }
      }
      return BackEnd.UNKNOWN;
    } catch (IOException unreadable) {
      return BackEnd.UNKNOWN;
    }
  }
}

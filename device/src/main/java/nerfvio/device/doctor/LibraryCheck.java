package nerfvio.device.doctor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.module.ModuleDescriptor.Version;
import java.nio.file.Path;
import java.util.Scanner;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.realsense.RealSenseProbe;

/** The version and the back end of the librealsense that the driver loads. */
final class LibraryCheck {

  private static final String SUBJECT = "librealsense";
  // Each back end learned the IMU reports of firmware 5.16 in another release.
  private static final Version LEAST_KERNEL = Version.parse("2.55.1");
  private static final Version LEAST_RSUSB = Version.parse("2.56.1");

  private enum BackEnd {
    RSUSB,
    KERNEL,
    UNKNOWN
  }

  private LibraryCheck() {}

  static CheckResult run(CameraProbe probe, HostComputer board) {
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
    if (board.isJetson() && backEnd == BackEnd.KERNEL && !seesImu) {
      return CheckResult.warn(
          SUBJECT, detail + ", which sees no IMU on JetPack 6", RealSenseProbe.LIBRARY_ADVICE);
    }
    if (Version.parse(version).compareTo(backEnd == BackEnd.KERNEL ? LEAST_KERNEL : LEAST_RSUSB)
        < 0) {
      return CheckResult.warn(
          SUBJECT, detail + "; too old for firmware 5.16 and later", RealSenseProbe.LIBRARY_ADVICE);
    }
    return CheckResult.ok(SUBJECT, detail);
  }

  /** No call tells it, but the back end's C++ class name is in the file, even in a stripped one. */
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

package nerfvio.device.doctor;

import java.nio.file.Path;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.realsense.BackEnd;
import nerfvio.drivers.realsense.RealSenseProbe;

/** Checks the version and the back end of the librealsense that the driver loads. */
final class LibraryCheck {

  private static final String SUBJECT = "librealsense";

  private LibraryCheck() {}

  static CheckResult run(CameraProbe probe, HostComputer host) {
    if (probe.libraryVersion().isEmpty()) {
      return CheckResult.fail(
          SUBJECT,
          probe.problem().orElse("it cannot be loaded"),
          "check camera.library, and that ~/.javacpp may be written and run from");
    }
    String version = probe.libraryVersion().get();
    BackEnd backEnd = BackEnd.of(probe.libraryFile());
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
    if (!RealSenseProbe.isAdvised(version)) {
      return CheckResult.warn(
          SUBJECT,
          detail + "; too old for some firmware and some IMUs",
          RealSenseProbe.LIBRARY_ADVICE);
    }
    return CheckResult.ok(SUBJECT, detail);
  }
}

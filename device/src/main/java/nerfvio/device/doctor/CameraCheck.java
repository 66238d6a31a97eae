package nerfvio.device.doctor;

import java.util.List;
import java.util.Optional;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.DeviceInfo;
import nerfvio.drivers.realsense.RealSenseProbe;

/** Checks the camera, its USB link and its IMU. Nothing is streamed. */
final class CameraCheck {
  private static final String CAMERA = "camera";
  private static final String USB = "USB";
  private static final String IMU = "IMU";

  private CameraCheck() {}

  static List<CheckResult> run(CameraProbe probe) {
    if (probe.unit().isEmpty()) {
      return List.of(
          probe.libraryVersion().isEmpty()
              ? CheckResult.skip(CAMERA, "no librealsense")
              : CheckResult.fail(
                  CAMERA,
                  probe.problem().orElse("there is none"),
                  "plug the D455 in, join the group plugdev, and stop whatever holds the camera"
                      + " (sudo systemctl stop nerfvio)"),
          CheckResult.skip(USB, "no camera"),
          CheckResult.skip(IMU, "no camera"));
    }
    DeviceInfo unit = probe.unit().get();
    // The probe reports only its first problem. A missing IMU or USB 2 is explained by its own
    // check.
    Optional<String> otherProblem = probe.problem().filter(p -> hasImu(unit) && !unit.onUsb2());
    return List.of(
        otherProblem
            .map(p -> CheckResult.fail(CAMERA, p, "check the camera.* settings, and librealsense"))
            .orElse(CheckResult.ok(CAMERA, unit.describe())),
        usb(unit, probe.problem().isPresent()),
        imu(unit));
  }

  static boolean hasImu(DeviceInfo unit) {
    return !unit.gyroRatesHz().isEmpty() && !unit.accelRatesHz().isEmpty();
  }

  private static CheckResult usb(DeviceInfo unit, boolean cannotStream) {
    if (unit.usb().isEmpty()) {
      return CheckResult.skip(USB, "the camera does not say");
    }
    if (!unit.onUsb2()) {
      return CheckResult.ok(USB, unit.usb());
    }
    return new CheckResult(
        cannotStream ? CheckResult.Level.FAIL : CheckResult.Level.WARN,
        USB,
        unit.usb() + ", which is too slow for the usual images",
        "use a USB 3 port and cable with no hub, and push the plug in briskly");
  }

  private static CheckResult imu(DeviceInfo unit) {
    return hasImu(unit)
        ? CheckResult.ok(
            IMU, "gyro " + unit.gyroRatesHz() + " Hz, accelerometer " + unit.accelRatesHz() + " Hz")
        : CheckResult.fail(
            IMU, "librealsense sees none in the camera", RealSenseProbe.LIBRARY_ADVICE);
  }
}

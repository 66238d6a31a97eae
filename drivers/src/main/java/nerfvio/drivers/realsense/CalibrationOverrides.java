package nerfvio.drivers.realsense;

import java.util.Optional;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedImu;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.Calibration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the user's Kalibr files state in place of the factory calibration. */
record CalibrationOverrides(StatedRig rig) {
  private static final Logger LOG = LoggerFactory.getLogger(CalibrationOverrides.class);

  /** Checks the stated values, so that a mistake is reported before any camera is connected. */
  static CalibrationOverrides of(StatedRig rig, CameraSettings settings) {
    rig.camera(0).ifPresent(given -> requireSize(given, settings));
    rig.imu().ifPresent(StatedImu::noise);
    rig.warnings().forEach(warning -> LOG.warn("{}", warning));
    return new CalibrationOverrides(rig);
  }

  Calibration appliedTo(Streams streams) {
    StatedCamera factory =
        StatedCamera.withoutExtrinsics(
                rig.camera(0).map(StatedCamera::camera).orElseGet(streams.image()::camera),
                "the camera")
            .withExtrinsics(
                rig.camera(0)
                    .flatMap(StatedCamera::imuFromCamera)
                    .or(() -> Optional.of(streams.gyro().from(streams.image()))),
                Optional.empty());
    return StatedRig.of(0, factory).overriddenBy(rig).calibration();
  }

  private static void requireSize(StatedCamera given, CameraSettings settings) {
    Camera stated = given.camera();
    if (stated.width() != settings.width() || stated.height() != settings.height()) {
      throw new BadInputException(
          (given.source() + ": it is for images of " + stated.width() + "x" + stated.height())
              + (", but camera.width and camera.height ask for " + settings.width())
              + ("x" + settings.height()));
    }
  }
}

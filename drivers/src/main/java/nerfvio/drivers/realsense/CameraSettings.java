package nerfvio.drivers.realsense;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The {@code camera.*} settings.
 *
 * @param maxExposureMs the tracked imager's longest exposure; 0 leaves the exposure to the camera
 * @param imuHz the gyro and the accelerometer each run at their lowest rate that reaches this, or
 *     else at their highest
 * @param surveyEmitter whether the dot projector helps the depth while the colour imager is tracked
 * @param serial which camera to use, of several
 * @param library a librealsense to use in place of the newest that is found
 * @param calibration Kalibr's files, which override the factory's calibration
 */
public record CameraSettings(
    Imager imager,
    int width,
    int height,
    int fps,
    double maxExposureMs,
    int imuHz,
    boolean surveyEmitter,
    Optional<String> serial,
    Optional<Path> library,
    List<Path> calibration) {
  public static final CameraSettings DEFAULT =
      new CameraSettings(
          Imager.COLOUR,
          848,
          480,
          30,
          10,
          200,
          true,
          Optional.empty(),
          Optional.empty(),
          List.of());

  /** Where the grey images come from. */
  public enum Imager {
    COLOUR,
    /** The left infrared imager, with the dot projector off. */
    INFRARED
  }

  public CameraSettings {
    require(width >= 64 && width <= 4096, "camera.width must be from 64 to 4096");
    require(height >= 64 && height <= 4096, "camera.height must be from 64 to 4096");
    require(fps >= 5 && fps <= 120, "camera.fps must be from 5 to 120");
    require(
        maxExposureMs == 0 || (maxExposureMs >= 0.1 && maxExposureMs <= 200),
        "camera.max_exposure_ms must be 0, or from 0.1 to 200");
    require(imuHz >= 50 && imuHz <= 1000, "camera.imu_hz must be from 50 to 1000");
  }
}

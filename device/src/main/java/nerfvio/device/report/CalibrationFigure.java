package nerfvio.device.report;

import static nerfvio.estimator.sensor.CalibrationPart.ACCEL_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.DEPTH_WARP;
import static nerfvio.estimator.sensor.CalibrationPart.DISTORTION;
import static nerfvio.estimator.sensor.CalibrationPart.EXTRINSICS;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.Nanos;

/**
 * One part of a calibration, as the status and the report show it.
 *
 * @param key its field in JSON, with its unit
 * @param label with its unit
 * @param sigmas empty for a calibration that is only stated
 */
public record CalibrationFigure(
    String key, String label, List<Double> values, List<Double> sigmas) {
  public static List<CalibrationFigure> of(Calibration calibration) {
    double[] lens = calibration.camera().intrinsics();
    double[] imu = calibration.imuIntrinsics().toArray();
    Vec3 position = calibration.imuFromCamera().translation();
    Vec3 rotation = calibration.imuFromCamera().rotation().log();
    Parts parts = new Parts(calibration.covariance().map(known -> known.about(position)));
    return List.of(
        parts.of(
            "focal_length_px", "Focal length, px", FOCAL_LENGTH, 0, Arrays.copyOfRange(lens, 0, 2)),
        parts.of(
            "principal_point_px",
            "Principal point, px",
            PRINCIPAL_POINT,
            0,
            Arrays.copyOfRange(lens, 2, 4)),
        parts.of(
            "distortion", "Distortion", DISTORTION, 0, Arrays.copyOfRange(lens, 4, lens.length)),
        parts.of(
            "camera_position_m",
            "Camera's position in the IMU, m",
            EXTRINSICS,
            0,
            position.x(),
            position.y(),
            position.z()),
        parts.of(
            "camera_rotation_rad",
            "Camera's rotation vector in the IMU, rad",
            EXTRINSICS,
            3,
            rotation.x(),
            rotation.y(),
            rotation.z()),
        parts.of(
            "time_shift_s",
            "Time shift, s",
            TIME_SHIFT,
            0,
            Nanos.toSeconds(calibration.timeShiftNs())),
        parts.of("readout_s", "Shutter's readout, s", READOUT, 0, calibration.readoutS()),
        parts.of(
            "depth_warp",
            "Depth's scale; offset, tilts and bowl, 1/m",
            DEPTH_WARP,
            0,
            calibration.depthWarp().toArray()),
        parts.of("gyro_matrix", "Gyro's matrix", GYRO_MATRIX, 0, Arrays.copyOfRange(imu, 0, 9)),
        parts.of(
            "accel_matrix",
            "Accelerometer's matrix",
            ACCEL_MATRIX,
            0,
            Arrays.copyOfRange(imu, 9, 18)));
  }

  public void describe(ObjectNode calibration) {
    ObjectNode node = calibration.putObject(key);
    values.forEach(node.putArray("value")::add);
    if (!sigmas.isEmpty()) {
      sigmas.forEach(node.putArray("sigma")::add);
    }
  }

  private record Parts(Optional<CalibrationCovariance> covariance) {
    CalibrationFigure of(
        String key, String label, CalibrationPart part, int first, double... values) {
      return new CalibrationFigure(
          key,
          label,
          Arrays.stream(values).boxed().toList(),
          covariance
              .map(
                  known ->
                      IntStream.range(first, first + values.length)
                          .mapToObj(i -> known.sigma(part, i))
                          .toList())
              .orElse(List.of()));
    }
  }
}

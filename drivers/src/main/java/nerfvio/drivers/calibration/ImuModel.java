package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuIntrinsics;

/**
 * Kalibr's scale-misalignment model of an IMU. The model maps true values to readings, and so is
 * the inverse of {@link ImuIntrinsics}:
 *
 * <pre>gyro reading = gyroM · gyroFromImu · ω accelerometer reading = accelM · a</pre>
 */
record ImuModel(Mat3 gyroM, Mat3 gyroFromImu, Mat3 accelM) {
  /** The bound admits mirrored axes and any real scale error, but not a change of unit. */
  private static final double MAX_SCALE = 2;

  /** Splits the gyro's matrix into a lower triangle and a rotation, by Gram–Schmidt. */
  static ImuModel of(ImuIntrinsics intrinsics) {
    Mat3 reading = inverse(intrinsics.gyro());
    Vec3 x = reading.row(0).normalized();
    Vec3 z = x.cross(reading.row(1)).normalized();
    Mat3 rotation = Mat3.ofRows(x, z.cross(x), z);
    Mat3 m = reading.times(rotation.transposed());
    return new ImuModel(
        new Mat3(m.m00(), 0, 0, m.m10(), m.m11(), 0, m.m20(), m.m21(), m.m22()),
        rotation,
        inverse(intrinsics.accel()));
  }

  /** Reads the matrices under Kalibr's or OpenVINS's keys; empty if there are none. */
  static Optional<ImuModel> read(JsonNode imu) {
    if (imu.has("gyroscopes") || imu.has("accelerometers")) {
      return Optional.of(
          new ImuModel(
              matrixIn(imu, "gyroscopes", "M"),
              matrixIn(imu, "gyroscopes", "C_gyro_i"),
              matrixIn(imu, "accelerometers", "M")));
    }
    if (imu.has("Tw") || imu.has("Ta")) {
      return Optional.of(
          new ImuModel(
              matrix(imu, "Tw"),
              matrix(imu, "R_IMUtoGYRO"),
              matrix(imu, "Ta").times(matrix(imu, "R_IMUtoACC"))));
    }
    return Optional.empty();
  }

  ImuIntrinsics intrinsics() {
    return new ImuIntrinsics(inverse(gyroM.times(gyroFromImu)), inverse(accelM));
  }

  private static Mat3 matrixIn(JsonNode imu, String sensor, String key) {
    try {
      return matrix(imu.path(sensor), key);
    } catch (BadInputException fault) {
      throw fault.at(sensor);
    }
  }

  private static Mat3 matrix(JsonNode node, String key) {
    if (!node.hasNonNull(key)) {
      return Mat3.IDENTITY;
    }
    double[] m = JsonFiles.numbers(node, key, 9);
    Mat3 matrix = Mat3.ofRows(Vec3.of(m, 0), Vec3.of(m, 3), Vec3.of(m, 6));
    require(
        Math.abs(matrix.determinant()) > 1 / MAX_SCALE
            && matrix.times(matrix.transposed()).trace() < 3 * MAX_SCALE,
        key + " cannot be an IMU's scale and misalignment, which are close to a rotation");
    return matrix;
  }

  /** Adding zero turns −0.0 into 0.0, so that the identity's inverse still equals the identity. */
  private static Mat3 inverse(Mat3 m) {
    return Mat3.ofColumns(m.solve(Vec3.X), m.solve(Vec3.Y), m.solve(Vec3.Z)).plus(Mat3.ZERO);
  }
}

package nerfvio.drivers.calibration;

import com.fasterxml.jackson.databind.node.TextNode;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;

/** Writes a calibration as the files of Kalibr and EuRoC. */
public final class CalibrationText {
  public static final String CAMCHAIN_FILE = "camchain-imucam.yaml";
  public static final String IMU_FILE = "imu.yaml";

  private CalibrationText() {}

  /**
   * Writes camchain-imucam.yaml and imu.yaml, with the topics and the rate that Kalibr and its
   * readers require.
   */
  public static void write(
      Path folder, Calibration calibration, String imageTopic, String imuTopic, double imuRateHz) {
    AtomicFile.writeText(
        folder.resolve(CAMCHAIN_FILE),
        camchain(calibration) + ("cam_overlaps: []\n" + topic(imageTopic)).indent(2));
    AtomicFile.writeText(
        folder.resolve(IMU_FILE),
        imu(calibration)
            + (rows("T_i_b", 4, RigidTransforms.toMatrix(Se3.IDENTITY))
                    + topic(imuTopic)
                    + ("time_offset: 0.0\nupdate_rate: " + imuRateHz))
                .indent(2));
  }

  /** Kalibr's camchain-imucam.yaml. With {@link #imu} after it, one file holds everything. */
  public static String camchain(Calibration calibration) {
    Distortion lens = calibration.camera().distortion();
    String text =
        rows("T_cam_imu", 4, RigidTransforms.toMatrix(calibration.imuFromCamera().inverse()))
            + pinhole(calibration.camera())
            + ("distortion_model: " + Lenses.nameOf(lens) + "\n")
            + ("distortion_coeffs: " + list(Lenses.coefficientsOf(lens)))
            + ("timeshift_cam_imu: " + Numbers.seconds(calibration.timeShiftNs()) + "\n")
            + extras(calibration);
    return "cam0:\n" + text.indent(2);
  }

  /** Kalibr's imu.yaml. */
  public static String imu(Calibration calibration) {
    return "imu0:\n" + (noiseLines(calibration.imuNoise()) + imuModel(calibration)).indent(2);
  }

  /** EuRoC's cam0/sensor.yaml, with the time shift added under Kalibr's name. */
  public static String eurocCamera(Calibration calibration) {
    Distortion lens = calibration.camera().distortion();
    return "sensor_type: camera\n"
        + bodyFromSensor(calibration.imuFromCamera())
        + pinhole(calibration.camera())
        + ("distortion_model: " + Lenses.nameOf(lens).replace("radtan", "radial-tangential") + "\n")
        + ("distortion_coefficients: " + list(Lenses.coefficientsOf(lens)))
        + ("timeshift_cam_imu: " + Numbers.seconds(calibration.timeShiftNs()) + "\n")
        + extras(calibration);
  }

  /** EuRoC's imu0/sensor.yaml. */
  public static String eurocImu(Calibration calibration) {
    return "sensor_type: imu\n"
        + bodyFromSensor(Se3.IDENTITY)
        + noiseLines(calibration.imuNoise())
        + imuModel(calibration);
  }

  private static String extras(Calibration calibration) {
    StringBuilder text = new StringBuilder();
    if (calibration.readoutS() != 0) {
      double lineDelayS = calibration.readoutS() / calibration.camera().height();
      text.append(ExtraCameraParameters.LINE_DELAY + ": " + lineDelayS + "\n");
    }
    if (!calibration.depthWarp().equals(DepthWarp.NONE)) {
      text.append(
          ExtraCameraParameters.DEPTH_WARP + ": " + list(calibration.depthWarp().toArray()));
    }
    calibration
        .covariance()
        .map(CalibrationCovariance::matrix)
        .ifPresent(
            matrix ->
                text.append(rows(ExtraCameraParameters.COVARIANCE, matrix.numCols, matrix.data)));
    return text.toString();
  }

  private static String imuModel(Calibration calibration) {
    if (calibration.imuIntrinsics().equals(ImuIntrinsics.IDEAL)
        && calibration.covariance().isEmpty()) {
      return "model: calibrated\n";
    }
    ImuModel model = ImuModel.of(calibration.imuIntrinsics());
    return "model: scale-misalignment\n"
        + ("accelerometers:\n" + rows("M", model.accelM()).indent(2))
        + "gyroscopes:\n"
        + (rows("M", model.gyroM()) + rows("C_gyro_i", model.gyroFromImu()) + rows("A", Mat3.ZERO))
            .indent(2);
  }

  private static String topic(String name) {
    return "rostopic: " + TextNode.valueOf(name) + "\n";
  }

  private static String rows(String key, Mat3 matrix) {
    return rows(key, 3, IntStream.range(0, 9).mapToDouble(i -> matrix.get(i / 3, i % 3)).toArray());
  }

  private static String rows(String key, int columns, double[] values) {
    StringBuilder text = new StringBuilder(key + ":\n");
    for (int at = 0; at < values.length; at += columns) {
      text.append("- ").append(list(Arrays.copyOfRange(values, at, at + columns)));
    }
    return text.toString();
  }

  private static String bodyFromSensor(Se3 pose) {
    return "T_BS:\n  cols: 4\n  rows: 4\n  data: " + list(RigidTransforms.toMatrix(pose));
  }

  private static String pinhole(Camera camera) {
    return "camera_model: pinhole\n"
        + ("resolution: [" + camera.width() + ", " + camera.height() + "]\n")
        + ("intrinsics: " + list(camera.fx(), camera.fy(), camera.cx(), camera.cy()));
  }

  private static String noiseLines(ImuNoise noise) {
    return IntStream.range(0, StatedImu.KEYS.size())
        .mapToObj(i -> StatedImu.KEYS.get(i) + ": " + StatedImu.parameter(noise, i) + "\n")
        .collect(Collectors.joining());
  }

  private static String list(double... values) {
    return Arrays.toString(values) + "\n";
  }
}

package nerfvio.device.calibration;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/**
 * One calibration parameter, in the unit in which it is displayed.
 *
 * @param sigma the standard deviation of {@code found}
 * @param priorSigma the standard deviation of {@code stated}
 */
record ReportedValue(
    CalibrationPart part,
    String name,
    String unit,
    double stated,
    double found,
    double sigma,
    double priorSigma) {
  /** A value counts as measured once its variance is a third of the prior's. */
  private static final double MAX_MEASURED_SIGMA_RATIO = Math.sqrt(1.0 / 3);

  private static final double CORRECTED_SIGMAS = 3;
  private static final List<String> AXES = List.of("x", "y", "z");

  private record Label(String name, String unit, double unitsPerSi) {}

  /** Every parameter, in the order of {@link CalibrationPart}. */
  static List<ReportedValue> allOf(
      Calibration stated, Calibration found, CalibrationCovariance prior) {
    double[] before = numbers(stated, stated);
    double[] after = numbers(found, stated);
    double[] sigmas = sigmas(found.covariance().orElseThrow(), found);
    double[] priorSigmas = sigmas(prior, stated);
    List<ReportedValue> values = new ArrayList<>();
    for (CalibrationPart part : CalibrationPart.values()) {
      for (int i = part.offset(); i < part.end(); i++) {
        Label label = label(part, i - part.offset(), stated.camera().distortion());
        double scale = label.unitsPerSi();
        values.add(
            new ReportedValue(
                part,
                label.name(),
                label.unit(),
                scale * before[i],
                scale * after[i],
                scale * sigmas[i],
                scale * priorSigmas[i]));
      }
    }
    return values;
  }

  /** Whether the settings hold this parameter fixed. */
  boolean isFixed() {
    return sigma == 0;
  }

  /** Whether the stated value is clearly wrong. */
  boolean isCorrected() {
    return Math.abs(found - stated) > CORRECTED_SIGMAS * sigma;
  }

  boolean isPoorlyMeasured() {
    return !isFixed() && !isCorrected() && sigma > MAX_MEASURED_SIGMA_RATIO * priorSigma;
  }

  /**
   * The parameters as a vector. The rotation is relative to the stated one, and the IMU's matrices
   * have the identity subtracted.
   */
  private static double[] numbers(Calibration calibration, Calibration stated) {
    Camera camera = calibration.camera();
    Se3 imuFromCamera = calibration.imuFromCamera();
    Vec3 rotationRad =
        imuFromCamera.rotation().times(stated.imuFromCamera().rotation().inverse()).log();
    double[] ideal = ImuIntrinsics.IDEAL.toArray();
    double[] matrices = calibration.imuIntrinsics().toArray();
    return Stream.of(
            imuFromCamera.translation().toArray(),
            rotationRad.toArray(),
            new double[] {Nanos.toSeconds(calibration.timeShiftNs()), calibration.readoutS()},
            camera.intrinsics(),
            calibration.depthWarp().toArray(),
            IntStream.range(0, ideal.length).mapToDouble(i -> matrices[i] - ideal[i]).toArray())
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  private static double[] sigmas(CalibrationCovariance covariance, Calibration calibration) {
    DMatrixRMaj matrix = covariance.about(calibration.imuFromCamera().translation()).matrix();
    return IntStream.range(0, matrix.numRows)
        .mapToDouble(i -> Math.sqrt(Math.max(matrix.get(i, i), 0)))
        .toArray();
  }

  private static Label label(CalibrationPart part, int index, Distortion lens) {
    String axis = AXES.get(index % 3);
    return switch (part) {
      case EXTRINSICS ->
          index < 3
              ? new Label("Camera position " + axis, "mm", 1e3)
              : new Label("Camera turn about " + axis, "deg", Math.toDegrees(1));
      case TIME_SHIFT -> new Label("Time shift", "ms", 1e3);
      case READOUT -> new Label("Readout time", "ms", 1e3);
      case FOCAL_LENGTH -> new Label("Focal length " + axis, "px", 1);
      case PRINCIPAL_POINT -> new Label("Principal point " + axis, "px", 1);
      case DISTORTION -> {
        boolean isTangential = index >= 2 && lens instanceof Distortion.RadialTangential;
        yield new Label(
            "Distortion " + (isTangential ? "p" + (index - 1) : "k" + (index + 1)), "", 1);
      }
      case THIRD_RADIAL -> new Label("Distortion k3", "", 1);
      case DEPTH_WARP ->
          index == 0
              ? new Label("Depth scale", "%", 100)
              : new Label(
                  "Depth " + List.of("offset", "tilt x", "tilt y", "bowl").get(index - 1),
                  "1/km",
                  1e3);
      case GYRO_MATRIX -> element("Gyro", index);
      case ACCEL_MATRIX -> element("Accelerometer", index);
    };
  }

  private static Label element(String sensor, int index) {
    String row = AXES.get(index / 3);
    String column = AXES.get(index % 3);
    return new Label(
        sensor + (row.equals(column) ? " scale " + row : " " + row + " from " + column), "%", 100);
  }
}

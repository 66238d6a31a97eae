package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.DepthWarp;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;

/** A camera's optional parameters, beyond its intrinsics and extrinsics. */
public record ExtraCameraParameters(
    Optional<Double> readoutS,
    Optional<DepthWarp> depthWarp,
    Optional<CalibrationCovariance> covariance) {
  public static final ExtraCameraParameters NONE =
      new ExtraCameraParameters(Optional.empty(), Optional.empty(), Optional.empty());

  static final String LINE_DELAY = "line_delay";
  static final String DEPTH_WARP = "depth_warp";
  static final String COVARIANCE = "calibration_covariance";

  private static final double MAX_READOUT_S = 0.25;
  private static final double MAX_WARP = 0.5;

  /** The tolerance on correlation coefficients, which allows for rounded numbers in the file. */
  private static final double CORRELATION_TOLERANCE = 1e-4;

  static ExtraCameraParameters of(JsonNode node, int heightPx) {
    return new ExtraCameraParameters(
        node.hasNonNull(LINE_DELAY)
            ? Optional.of(readoutS(LINE_DELAY, JsonFiles.number(node, LINE_DELAY) * heightPx))
            : Optional.empty(),
        node.hasNonNull(DEPTH_WARP) ? Optional.of(depthWarp(node)) : Optional.empty(),
        node.hasNonNull(COVARIANCE) ? Optional.of(covariance(node)) : Optional.empty());
  }

  /** Returns the readout time that {@code key} gave, after checking its range. */
  static double readoutS(String key, double readoutS) {
    require(Math.abs(readoutS) < MAX_READOUT_S, key + " is out of range; it is in seconds");
    return readoutS;
  }

  /** A covariance is valid only for the values that it came with, so an override drops it. */
  ExtraCameraParameters overriddenBy(ExtraCameraParameters other) {
    return new ExtraCameraParameters(
        other.readoutS.or(() -> readoutS), other.depthWarp.or(() -> depthWarp), other.covariance);
  }

  private static DepthWarp depthWarp(JsonNode node) {
    double[] warp = JsonFiles.numbers(node, DEPTH_WARP, 5);
    for (double part : warp) {
      require(Math.abs(part) < MAX_WARP, DEPTH_WARP + " is out of range; no warp is all zeros");
    }
    return DepthWarp.NONE.plus(warp, 0);
  }

  private static CalibrationCovariance covariance(JsonNode node) {
    DMatrixRMaj matrix =
        DMatrixRMaj.wrap(
            TOTAL_SIZE, TOTAL_SIZE, JsonFiles.numbers(node, COVARIANCE, TOTAL_SIZE * TOTAL_SIZE));
    double[] sigmas = new double[TOTAL_SIZE];
    for (int i = 0; i < TOTAL_SIZE; i++) {
      sigmas[i] = Math.sqrt(Math.max(Math.abs(matrix.get(i, i)), 1e-24));
    }
    DMatrixRMaj correlation = matrix.copy();
    CommonOps_DDRM.divideRows(sigmas, correlation);
    CommonOps_DDRM.divideCols(correlation, sigmas);
    CommonOps_DDRM.addEquals(
        correlation, CORRELATION_TOLERANCE, CommonOps_DDRM.identity(TOTAL_SIZE));
    require(
        MatrixFeatures_DDRM.isSymmetric(correlation, CORRELATION_TOLERANCE)
            && MatrixFeatures_DDRM.isPositiveDefinite(correlation),
        COVARIANCE + " is not symmetric and positive semi-definite; remove it, or calibrate again");
    return new CalibrationCovariance(matrix);
  }
}

package nerfvio.estimator.fusion;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The filter's size, and how far it trusts the sensors and their calibration.
 *
 * @param keyframes how many past camera poses the state holds
 * @param keyframeIntervalS the least time between two keyframes
 * @param landmarks how many corners the state holds as SLAM features
 * @param pixelSigma a tracked corner's standard deviation
 * @param imuNoiseScale multiplies the calibration's noise figures, which are measured at rest
 * @param lensSigma the focal length's relative sigma; the lens's other sigmas are in proportion
 * @param imuScaleSigma the sigma of each element of the IMU's matrices
 * @param depthSigmaPerM the depth's noise is this times z², and its warp is about as large
 */
public record FilterSettings(
    int keyframes,
    double keyframeIntervalS,
    int landmarks,
    double pixelSigma,
    double imuNoiseScale,
    double extrinsicSigmaM,
    double extrinsicSigmaDeg,
    double timeShiftSigmaS,
    double lensSigma,
    double imuScaleSigma,
    double readoutSigmaS,
    double depthSigmaPerM) {
  /** A sensor's pixels keep their aspect ratio, so the errors of fx and fy agree to a tenth. */
  private static final double FOCAL_CORRELATION = 0.995;

  /** The principal point and the distortion err by this share of what the focal length does. */
  private static final double LENS_SHARE = 0.7;

  /** The prior bounds the distortion at this many radii. */
  private static final int RADII = 3;

  public static final FilterSettings DEFAULT =
      new FilterSettings(11, 0.09, 40, 0.7, 1.5, 0.003, 0.2, 0.005, 0.005, 0.005, 0.01, 0.002);

  public FilterSettings {
    require(keyframes >= 3 && keyframes <= 40, "the number of keyframes must be 3 to 40");
    require(keyframeIntervalS >= 0 && keyframeIntervalS <= 1, "the interval must be 0 to 1 s");
    require(landmarks >= 10 && landmarks <= 200, "the number of landmarks must be 10 to 200");
    require(pixelSigma > 0 && pixelSigma <= 10, "the pixel sigma must be above 0, up to 10 px");
    require(imuNoiseScale > 0 && imuNoiseScale <= 100, "the scale must be above 0, up to 100");
    require(extrinsicSigmaM >= 0 && extrinsicSigmaM <= 0.2, "the sigma must be 0 to 0.2 m");
    require(extrinsicSigmaDeg >= 0 && extrinsicSigmaDeg <= 10, "the sigma must be 0 to 10°");
    require(timeShiftSigmaS >= 0 && timeShiftSigmaS <= 0.1, "the sigma must be 0 to 0.1 s");
    require(lensSigma >= 0 && lensSigma <= 0.1, "the sigma must be 0 to 0.1");
    require(imuScaleSigma >= 0 && imuScaleSigma <= 0.1, "the sigma must be 0 to 0.1");
    require(readoutSigmaS >= 0 && readoutSigmaS <= 0.05, "the sigma must be 0 to 0.05 s");
    require(depthSigmaPerM > 0 && depthSigmaPerM <= 0.1, "the sigma must be above 0, up to 0.1/m");
  }

  /** A calibration's own covariance, or else the prior that these settings give. */
  public CalibrationCovariance covarianceOf(Calibration calibration) {
    return calibration.covariance().orElseGet(() -> prior(calibration.camera()));
  }

  /** The prior covariance of a calibration that states none. */
  public CalibrationCovariance prior(Camera camera) {
    double[] sigmas = new double[CalibrationPart.TOTAL_SIZE];
    double m = extrinsicSigmaM;
    double rad = Math.toRadians(extrinsicSigmaDeg);
    double px = lensSigma * camera.fx();
    double k = lensSigma;
    double warp = depthSigmaPerM;
    CalibrationPart.EXTRINSICS.put(new double[] {m, m, m, rad, rad, rad}, sigmas);
    sigmas[CalibrationPart.TIME_SHIFT.offset()] = timeShiftSigmaS;
    sigmas[CalibrationPart.READOUT.offset()] = readoutSigmaS;
    CalibrationPart.FOCAL_LENGTH.put(new double[] {px, lensSigma * camera.fy()}, sigmas);
    CalibrationPart.PRINCIPAL_POINT.put(new double[] {LENS_SHARE * px, LENS_SHARE * px}, sigmas);
    CalibrationPart.DISTORTION.put(new double[] {20 * k, 20 * k, k / 10, k / 10, 10 * k}, sigmas);
    CalibrationPart.DEPTH_WARP.put(new double[] {lensSigma, warp, warp, warp, warp}, sigmas);
    Arrays.fill(sigmas, CalibrationPart.GYRO_MATRIX.offset(), sigmas.length, imuScaleSigma);
    DMatrixRMaj matrix = CommonOps_DDRM.diag(Arrays.stream(sigmas).map(s -> s * s).toArray());
    int fx = CalibrationPart.FOCAL_LENGTH.offset();
    matrix.set(fx, fx + 1, FOCAL_CORRELATION * sigmas[fx] * sigmas[fx + 1]);
    matrix.set(fx + 1, fx, matrix.get(fx, fx + 1));
    for (int i = 1; i <= RADII && lensSigma > 0; i++) {
      limitStretch(matrix, camera, Math.sqrt(cornerRadiusSquared(camera) * i / RADII));
    }
    return new CalibrationCovariance(matrix);
  }

  /**
   * Conditions the prior on the radial stretch at one radius. The coefficients may each be far off,
   * but their errors cancel: together they stretch the image by about {@code lensSigma}. This is a
   * Kalman update by that pseudo-measurement, with Jacobian h and variance σ²:
   *
   * <pre>
   * P ← P − P h hᵀ P / (hᵀ P h + σ²)
   * </pre>
   */
  private void limitStretch(DMatrixRMaj covariance, Camera camera, double radius) {
    Vec2[] columns = camera.distortion().coefficientJacobian(new Vec2(radius, 0));
    DMatrixRMaj stretch = new DMatrixRMaj(CalibrationPart.TOTAL_SIZE, 1);
    for (int i = 0; i < columns.length; i++) {
      stretch.set(CalibrationPart.DISTORTION.offset() + i, columns[i].x() / radius);
    }
    DMatrixRMaj cross = CommonOps_DDRM.mult(covariance, stretch, null);
    double variance = CommonOps_DDRM.dot(stretch, cross) + Math.pow(LENS_SHARE * lensSigma, 2);
    CommonOps_DDRM.multAddTransB(-1 / variance, cross, cross, covariance);
    CommonOps_DDRM.symmUpperToFull(covariance);
  }

  /** The squared radius of the image's corner on the normalised plane, ignoring distortion. */
  private static double cornerRadiusSquared(Camera camera) {
    return (Math.pow(camera.width() / camera.fx(), 2) + Math.pow(camera.height() / camera.fy(), 2))
        / 4;
  }
}

package nerfvio.estimator.diagnosis;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * Compares the angular rates from the images with the gyro's, under each common calibration
 * mistake.
 */
final class AngularRateComparison {

  private static final double MAX_BIAS_RAD_PER_S = 0.12;

  /** The fraction of the intervals that count. In the others the visual rate may be an outlier. */
  private static final double INLIER_SHARE = 0.8;

  private static final int ROTATION_STEPS = 12;

  /** A calibration mistake, and the RMS difference between images and gyro after correcting it. */
  record Explanation(String cause, double rmsErrorRadPerS) {}

  private final List<Vec3> visual;
  private final List<Vec3> measured;

  private final So3 cameraFromImu;

  /**
   * The gyro's history must cover each visual rate's interval, after {@code offsetNs} is added to
   * that interval's stamps.
   */
  AngularRateComparison(
      List<VisualAngularRate> visualRates, GyroHistory gyro, So3 imuFromCamera, long offsetNs) {

    cameraFromImu = imuFromCamera.inverse();
    visual = visualRates.stream().map(VisualAngularRate::radPerS).toList();
    measured =
        visualRates.stream()
            .map(
                visualRate ->
                    gyro.meanRate(visualRate.fromNs() + offsetNs, visualRate.toNs() + offsetNs))
            .toList();
  }

  /** Returns the RMS of the visual rates that a constant bias could not explain. */
  double motionRadPerS() {
    return misfit(measured, rate -> Vec3.ZERO);
  }

  /** Returns the RMS difference between images and gyro under the stated calibration. */
  double rmsErrorRadPerS() {
    return misfit(measured, cameraFromImu::apply);
  }

  /** Returns the common mistakes, the simplest first. */
  List<Explanation> explanations() {
    return List.of(
        new Explanation(
            "the gyro seems to be in deg/s; multiply it by π/180",
            misfit(measured, rate -> cameraFromImu.apply(rate).times(Math.toRadians(1)))),
        new Explanation(
            "the camera's extrinsic seems to be inverted, or its rotation transposed: T_cam_imu maps the IMU's points into the camera, and T_imu_cam or T_BS the other way; see 'nerfvio info'",
            misfit(measured, cameraFromImu.inverse()::apply)),
        otherRotation(),
        new Explanation(
            "the gyro's signs seem to be reversed",
            misfit(measured, rate -> cameraFromImu.apply(rate).negated())));
  }

  private Explanation otherRotation() {
    // Gauss-Newton stalls 180° from the solution, so the fit also starts from a 180° rotation about
    // each axis.
    So3 best =
        Stream.of(Vec3.ZERO, Vec3.X, Vec3.Y, Vec3.Z)
            .map(axis -> fitted(So3.exp(axis.times(Math.PI)).times(cameraFromImu)))
            .min(Comparator.comparingDouble(rotation -> misfit(measured, rotation::apply)))
            .orElseThrow();
    return new Explanation(
        String.format(
            Locale.ROOT,
            "the extrinsic's rotation seems to be wrong by about %.0f°; is it for the camera's optical frame (z forward, y down), and for this IMU?",
            Math.toDegrees(best.angleToRad(cameraFromImu))),
        misfit(measured, best::apply));
  }

  private So3 fitted(So3 start) {
    So3 rotation = start;
    for (int i = 0; i < ROTATION_STEPS; i++) {
      List<Vec3> rotated = measured.stream().map(rotation::apply).toList();
      Vec3 bias = bias(errors(rotated));
      rotation =
          So3.exp(RotationStep.fit(rotated, visual.stream().map(rate -> rate.plus(bias)).toList()))
              .times(rotation);
    }
    return rotation;
  }

  /**
   * Returns the trimmed RMS of toCamera(ω_gyro) − ω_visual − b, where the bias b is the median
   * difference, limited to a plausible size.
   */
  private double misfit(List<Vec3> rates, UnaryOperator<Vec3> toCamera) {
    List<Vec3> errors = errors(rates.stream().map(toCamera).toList());
    Vec3 bias = bias(errors);
    return Math.sqrt(
        errors.stream()
            .map(error -> error.minus(bias))
            .mapToDouble(error -> error.dot(error))
            .sorted()
            .limit(Math.round(INLIER_SHARE * errors.size()))
            .average()
            .orElseThrow());
  }

  private List<Vec3> errors(List<Vec3> rates) {
    return IntStream.range(0, visual.size())
        .mapToObj(i -> rates.get(i).minus(visual.get(i)))
        .toList();
  }

  private static Vec3 bias(List<Vec3> errors) {
    Vec3 median = Median.of(errors);
    return median.times(MAX_BIAS_RAD_PER_S / Math.max(median.norm(), MAX_BIAS_RAD_PER_S));
  }
}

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

/** Sets the turns that the images show against the gyro's, under each usual mistake. */
final class AngularRateComparison {

  private static final double MAX_BIAS_RAD_PER_S = 0.12;

  /** The share of spans that count. In the others the images may have been misread. */
  private static final double TRUSTED_SHARE = 0.8;

  private static final int ROTATION_STEPS = 12;

  /** A mistake, and how far images and gyro would differ once it was mended. */
  record Explanation(String cause, double misfitRadPerS) {}

  private final List<Vec3> seen;
  private final List<Vec3> measured;

  private final So3 cameraFromImu;

  /** The gyro must cover each turn, once {@code offsetNs} is added to its stamps. */
  AngularRateComparison(
      List<VisualAngularRate> turns, GyroHistory gyro, So3 imuFromCamera, long offsetNs) {

    cameraFromImu = imuFromCamera.inverse();
    seen = turns.stream().map(VisualAngularRate::radPerS).toList();
    measured =
        turns.stream()
            .map(turn -> gyro.meanRate(turn.fromNs() + offsetNs, turn.toNs() + offsetNs))
            .toList();
  }

  /** How much turning the images show that a bias could not explain. */
  double motionRadPerS() {
    return misfit(measured, rate -> Vec3.ZERO);
  }

  /** How far images and gyro differ under the calibration as it is stated. */
  double misfitRadPerS() {
    return misfit(measured, cameraFromImu::apply);
  }

  /** The usual mistakes, the simplest first. */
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
    // Half a turn away the steps stall, so they also start from there.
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
      List<Vec3> turned = measured.stream().map(rotation::apply).toList();
      Vec3 bias = bias(errors(turned));
      rotation =
          So3.exp(RotationStep.fit(turned, seen.stream().map(rate -> rate.plus(bias)).toList()))
              .times(rotation);
    }
    return rotation;
  }

  /** The RMS difference over the trusted spans, with the gyro's bias taken off. */
  private double misfit(List<Vec3> rates, UnaryOperator<Vec3> toCamera) {
    List<Vec3> errors = errors(rates.stream().map(toCamera).toList());
    Vec3 bias = bias(errors);
    return Math.sqrt(
        errors.stream()
            .map(error -> error.minus(bias))
            .mapToDouble(error -> error.dot(error))
            .sorted()
            .limit(Math.round(TRUSTED_SHARE * errors.size()))
            .average()
            .orElseThrow());
  }

  private List<Vec3> errors(List<Vec3> rates) {
    return IntStream.range(0, seen.size()).mapToObj(i -> rates.get(i).minus(seen.get(i))).toList();
  }

  private static Vec3 bias(List<Vec3> errors) {
    Vec3 median = Median.of(errors);
    return median.times(MAX_BIAS_RAD_PER_S / Math.max(median.norm(), MAX_BIAS_RAD_PER_S));
  }
}

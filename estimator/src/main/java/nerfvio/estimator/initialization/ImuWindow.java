package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * The IMU's samples between keyframes, with a noise model that allows for vibration and for an
 * error of the time shift.
 */
final class ImuWindow {
  /**
   * Motors vibrate in narrow bands, most of which the integration cancels. This fraction of the
   * sample-to-sample noise acts like white noise.
   */
  private static final double WHITE_SHARE = 0.25;

  /** The residual error of a good calibration's time shift. */
  private static final double TIME_SHIFT_SIGMA_S = 0.004;

  /** The relative error of the gyro's scale, and of its alignment with the camera. */
  private static final double RELATIVE_RATE_SIGMA = 0.007;

  /** The apparent gyro bias that the drift of feature tracks causes. */
  private static final double TRACK_DRIFT_RAD_PER_S = 0.0015;

  private final List<List<ImuSample>> segments = new ArrayList<>();
  private final List<Long> stampsNs;
  private final ImuNoise noise;
  private final double apparentBiasRadPerS;

  ImuWindow(ImuBuffer imu, List<Long> stampsNs, ImuNoise stated) {
    this.stampsNs = stampsNs;
    for (int k = 1; k < stampsNs.size(); k++) {
      segments.add(imu.between(stampsNs.get(k - 1), stampsNs.get(k)));
    }
    List<ImuSample> all = imu.between(stampsNs.get(0), stampsNs.get(stampsNs.size() - 1));
    double unstatedGyro =
        Math.hypot(
            WHITE_SHARE * noiseDensity(all, ImuSample::gyroRadPerS), timeShiftNoiseDensity());
    noise =
        new ImuNoise(
            Math.hypot(stated.gyroDensity(), unstatedGyro),
            stated.gyroWalk(),
            Math.hypot(
                stated.accelDensity(), WHITE_SHARE * noiseDensity(all, ImuSample::accelMPerS2)),
            stated.accelWalk());
    apparentBiasRadPerS = apparentBias(all.get(0), all.get(all.size() - 1));
  }

  private static double apparentBias(ImuSample first, ImuSample last) {
    double durationS = Nanos.toSeconds(last.stampNs() - first.stampNs());
    double byAxes = RELATIVE_RATE_SIGMA * first.gyroRadPerS().plus(last.gyroRadPerS()).norm() / 2;
    double byTime =
        TIME_SHIFT_SIGMA_S * first.gyroRadPerS().minus(last.gyroRadPerS()).norm() / durationS;
    return new Vec3(TRACK_DRIFT_RAD_PER_S, byAxes, byTime).norm();
  }

  /**
   * Returns the density of the white noise that would explain the second differences of n readings:
   * σ² = Σ |xᵢ − 2 xᵢ₋₁ + xᵢ₋₂|² dt / (18 n).
   */
  private static double noiseDensity(List<ImuSample> samples, Function<ImuSample, Vec3> reading) {
    double sum = 0;
    for (int i = 2; i < samples.size(); i++) {
      Vec3 ends = reading.apply(samples.get(i)).plus(reading.apply(samples.get(i - 2)));
      Vec3 secondDifference = ends.minus(reading.apply(samples.get(i - 1)).times(2));
      double dt = Nanos.toSeconds(samples.get(i).stampNs() - samples.get(i - 1).stampNs());
      sum += secondDifference.dot(secondDifference) * dt;
    }
    // There are three axes, and the kernel (1, −2, 1) multiplies a variance by six.
    return Math.sqrt(sum / (18 * samples.size()));
  }

  /**
   * A time shift error δt adds δt (ω₂ − ω₁) to a segment's rotation. Returns the gyro noise density
   * with the same effect over the window's duration T: σ² = σ_t² Σ |ω₂ − ω₁|² / (3 T).
   */
  private double timeShiftNoiseDensity() {
    double sum = 0;
    double durationS = 0;
    for (List<ImuSample> samples : segments) {
      ImuSample first = samples.get(0);
      ImuSample last = samples.get(samples.size() - 1);
      Vec3 change = last.gyroRadPerS().minus(first.gyroRadPerS());
      sum += change.dot(change);
      durationS += Nanos.toSeconds(last.stampNs() - first.stampNs());
    }
    return TIME_SHIFT_SIGMA_S * Math.sqrt(sum / (3 * durationS));
  }

  /**
   * Returns the size of the errors that look like a gyro bias, because they hardly change within
   * the window.
   */
  double apparentBiasRadPerS() {
    return apparentBiasRadPerS;
  }

  List<Long> stampsNs() {
    return stampsNs;
  }

  ImuNoise noise() {
    return noise;
  }

  /** Preintegrates each segment. Element k leads from keyframe k to keyframe k + 1. */
  List<Preintegration> integrate(Vec3 gyroBias) {
    return segments.stream()
        .map(samples -> new Preintegration(samples, gyroBias, Vec3.ZERO, noise))
        .toList();
  }
}

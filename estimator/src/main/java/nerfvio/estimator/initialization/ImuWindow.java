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
 * The IMU's samples between keyframes, with a noise model that allows for vibration and mistiming.
 */
final class ImuWindow {
  /**
   * Motors shake in narrow bands, most of which the integral cancels. This share of the scatter
   * from sample to sample acts like white noise.
   */
  private static final double WHITE_SHARE = 0.25;

  /** How far a good calibration's time shift may still be off. */
  private static final double TIME_SHIFT_SIGMA_S = 0.004;

  /** How far the gyro's gain and its axes, as seen from the camera, may be off. */
  private static final double RATE_SHARE = 0.007;

  /** What the drift of the tracks leaves in a gyro bias. */
  private static final double TRACK_DRIFT_RAD_PER_S = 0.0015;

  private final List<List<ImuSample>> segments = new ArrayList<>();
  private final List<Long> stampsNs;
  private final ImuNoise noise;
  private final double falseBiasRadPerS;

  ImuWindow(ImuBuffer imu, List<Long> stampsNs, ImuNoise stated) {
    this.stampsNs = stampsNs;
    for (int k = 1; k < stampsNs.size(); k++) {
      segments.add(imu.between(stampsNs.get(k - 1), stampsNs.get(k)));
    }
    List<ImuSample> all = imu.between(stampsNs.get(0), stampsNs.get(stampsNs.size() - 1));
    double unstatedGyro =
        Math.hypot(WHITE_SHARE * scatter(all, ImuSample::gyroRadPerS), mistiming());
    noise =
        new ImuNoise(
            Math.hypot(stated.gyroDensity(), unstatedGyro),
            stated.gyroWalk(),
            Math.hypot(stated.accelDensity(), WHITE_SHARE * scatter(all, ImuSample::accelMPerS2)),
            stated.accelWalk());
    falseBiasRadPerS = falseBias(all.get(0), all.get(all.size() - 1));
  }

  private static double falseBias(ImuSample first, ImuSample last) {
    double durationS = Nanos.toSeconds(last.stampNs() - first.stampNs());
    double byAxes = RATE_SHARE * first.gyroRadPerS().plus(last.gyroRadPerS()).norm() / 2;
    double byTime =
        TIME_SHIFT_SIGMA_S * first.gyroRadPerS().minus(last.gyroRadPerS()).norm() / durationS;
    return new Vec3(TRACK_DRIFT_RAD_PER_S, byAxes, byTime).norm();
  }

  /** The density of the white noise that would give these second differences. */
  private static double scatter(List<ImuSample> samples, Function<ImuSample, Vec3> reading) {
    double sum = 0;
    for (int i = 2; i < samples.size(); i++) {
      Vec3 ends = reading.apply(samples.get(i)).plus(reading.apply(samples.get(i - 2)));
      Vec3 bend = ends.minus(reading.apply(samples.get(i - 1)).times(2));
      double dt = Nanos.toSeconds(samples.get(i).stampNs() - samples.get(i - 1).stampNs());
      sum += bend.dot(bend) * dt;
    }
    // Three axes, and (1, −2, 1) multiplies a variance by six.
    return Math.sqrt(sum / (18 * samples.size()));
  }

  /** A wrong time shift δt adds δt (ω₂ − ω₁) to a segment's turn. The density that does as much. */
  private double mistiming() {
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

  /** The size of the errors that pass for a gyro bias, since they hardly change in the window. */
  double falseBiasRadPerS() {
    return falseBiasRadPerS;
  }

  List<Long> stampsNs() {
    return stampsNs;
  }

  ImuNoise noise() {
    return noise;
  }

  /** Element k leads from keyframe k to the next. */
  List<Preintegration> integrate(Vec3 gyroBias) {
    return segments.stream()
        .map(samples -> new Preintegration(samples, gyroBias, Vec3.ZERO, noise))
        .toList();
  }
}

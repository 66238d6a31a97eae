package nerfvio.estimator.filter;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Estimates the IMU's present white noise as the floor of its spectrum. Motion lies below the
 * sampled frequencies. A motor's hum, which integration cancels, fills too few of them to move the
 * median.
 */
final class ImuNoiseEstimator {
  private static final long WINDOW_NS = Nanos.ofSeconds(0.3);

  /** The sampled frequencies in cycles per window, which are 10 to 37 Hz. */
  private static final int[] CYCLES = {3, 5, 7, 9, 11};

  // In motion, most vibration is real motion that the IMU measures. These shares of the
  // accelerometer's
  // noise floor act as white noise (by aliasing) and as a random walk of its bias (by
  // rectification).
  private static final double MOVING_NOISE_SHARE = 0.15;
  private static final double MOVING_WALK_PER_S = 0.25;

  private ImuNoiseEstimator() {}

  /** The stated noise of an IMU in motion, raised for an accelerometer that is being shaken. */
  static ImuNoise inMotion(ImuNoise stated, ImuBuffer imu, long stampNs) {
    double floor = floor(imu.between(stampNs - WINDOW_NS, stampNs), ImuSample::accelMPerS2);
    double density = Math.max(stated.accelDensity(), MOVING_NOISE_SHARE * floor);
    double shaking = floor - 2 * stated.accelDensity();
    return new ImuNoise(
        stated.gyroDensity(),
        stated.gyroWalk(),
        density,
        Math.max(stated.accelWalk(), MOVING_WALK_PER_S * shaking));
  }

  /** The stated noise, raised to the whole measured noise floor of both sensors. */
  static ImuNoise whole(ImuNoise stated, ImuBuffer imu, long stampNs) {
    List<ImuSample> samples = imu.between(stampNs - WINDOW_NS, stampNs);
    return new ImuNoise(
        Math.max(stated.gyroDensity(), floor(samples, ImuSample::gyroRadPerS)),
        stated.gyroWalk(),
        Math.max(stated.accelDensity(), floor(samples, ImuSample::accelMPerS2)),
        stated.accelWalk());
  }

  private static double floor(List<ImuSample> samples, Function<ImuSample, Vec3> reading) {
    double[] phases = new double[samples.size()];
    Vec3[] tapered = new Vec3[samples.size()];
    ImuSample first = samples.get(0);
    for (int i = 1; i < phases.length; i++) {
      ImuSample sample = samples.get(i);
      double dt = Nanos.toSeconds(sample.stampNs() - samples.get(i - 1).stampNs());
      phases[i] = 2 * Math.PI * (sample.stampNs() - first.stampNs()) / WINDOW_NS;
      double hann = (1 - Math.cos(phases[i])) / 2;
      tapered[i] = reading.apply(sample).minus(reading.apply(first)).times(hann * dt);
    }
    double median =
        Median.of(Arrays.stream(CYCLES).mapToDouble(cycles -> power(tapered, phases, cycles)));
    // The power is summed over three axes, and the mean square of the Hann window is 3/8.
    return Math.sqrt(median / (3 * 0.375 * Nanos.toSeconds(WINDOW_NS)));
  }

  private static double power(Vec3[] tapered, double[] phases, int cycles) {
    Vec3 real = Vec3.ZERO;
    Vec3 imaginary = Vec3.ZERO;
    for (int i = 1; i < phases.length; i++) {
      real = real.plus(tapered[i].times(Math.cos(cycles * phases[i])));
      imaginary = imaginary.plus(tapered[i].times(Math.sin(cycles * phases[i])));
    }
    return real.dot(real) + imaginary.dot(imaginary);
  }
}

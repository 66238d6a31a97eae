package nerfvio.estimator.integrity;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuDoubt;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Marks the IMU's suspect samples with their doubt. An error e that has lasted for a time t has
 * added the variance (e t)², as white noise of the density e √(2 t) would.
 */
final class ImuMonitor {
  /** The camera corrects each frame, so an error counts as lasting for no longer than this. */
  private static final double MAX_CORRELATION_S = 0.05;

  // Doubt is a fault once the turn or the change of speed that it may hide is this large.
  private static final double FAULT_RAD = Math.toRadians(0.5);
  private static final double FAULT_M_PER_S = 0.1;

  private final Triad gyro = new Triad(AxisMonitor.Limits.GYRO);
  private final Triad accel = new Triad(AxisMonitor.Limits.ACCEL);
  private long newestNs = Long.MIN_VALUE;
  private long faultNs = Long.MIN_VALUE;
  private SensorFault fault = SensorFault.IMU_JUMPS;

  private static final class Triad {
    final List<AxisMonitor> axes;
    double suspectS;
    double errorIntegral;
    double doubt;

    Triad(AxisMonitor.Limits limits) {
      axes = Stream.generate(() -> new AxisMonitor(limits)).limit(3).toList();
    }

    Vec3 add(long stampNs, double periodS, Vec3 reading) {
      double[] used = new double[3];
      double error = 0;
      for (int i = 0; i < 3; i++) {
        used[i] = axes.get(i).add(stampNs, reading.get(i));
        error = Math.max(error, axes.get(i).error());
      }
      suspectS = error > 0 ? suspectS + periodS : 0;
      errorIntegral = error > 0 ? errorIntegral + error * periodS : 0;
      doubt = error * Math.sqrt(2 * Math.min(suspectS, MAX_CORRELATION_S));
      return Vec3.of(used, 0);
    }

    boolean isJumped() {
      return axes.stream().anyMatch(AxisMonitor::isJumped);
    }
  }

  /** Returns the sample to use in this one's place. */
  ImuSample check(ImuSample sample) {
    long stampNs = sample.stampNs();
    if (stampNs <= newestNs) {
      return sample;
    }
    double periodS = newestNs == Long.MIN_VALUE ? 0 : Nanos.toSeconds(stampNs - newestNs);
    newestNs = stampNs;
    Vec3 rate = gyro.add(stampNs, periodS, sample.gyroRadPerS());
    Vec3 force = accel.add(stampNs, periodS, sample.accelMPerS2());
    if (gyro.errorIntegral > FAULT_RAD || accel.errorIntegral > FAULT_M_PER_S) {
      faultNs = stampNs;
      fault = gyro.isJumped() || accel.isJumped() ? SensorFault.IMU_JUMPS : SensorFault.IMU_REPEATS;
    }
    return new ImuSample(stampNs, rate, force, new ImuDoubt(gyro.doubt, accel.doubt, 0));
  }

  /** The newest fault, if it came after this instant on the IMU's clock. */
  Optional<SensorFault> faultSince(long stampNs) {
    return faultNs > stampNs ? Optional.of(fault) : Optional.empty();
  }

  /** How hard the accelerometer is being shaken, from sample to sample. A drone reaches 2 m/s². */
  double shakingMPerS2() {
    return accel.axes.stream().mapToDouble(AxisMonitor::shaking).max().orElseThrow();
  }

  /** Whether the readings have had noise, as all but simulated ones do. */
  boolean isNoisy() {
    return Stream.concat(gyro.axes.stream(), accel.axes.stream()).anyMatch(AxisMonitor::isNoisy);
  }
}

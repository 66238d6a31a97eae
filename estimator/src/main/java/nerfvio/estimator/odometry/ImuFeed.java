package nerfvio.estimator.odometry;

import java.util.function.Supplier;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.integrity.InertialMonitors;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Passes the IMU's readings through the monitors, and keeps them. It fills a short pause with the
 * last reading, which the monitors then doubt as a repeat, so that the camera carries the pose.
 */
final class ImuFeed {
  /** The buffers hold three seconds of the fastest IMUs' samples. */
  private static final int SAMPLES = 4096;

  /** A longer gap hides too much motion to interpolate. */
  private static final long MAX_GAP_NS = Nanos.ofSeconds(0.1);

  private static final long MAX_FILLED_NS = Nanos.ofSeconds(0.55);
  private static final long FILL_PERIOD_NS = Nanos.ofSeconds(0.005);

  final ImuBuffer raw = new ImuBuffer(SAMPLES);

  /** The samples, corrected for the IMU's scale and misalignment as known when each arrived. */
  final ImuBuffer corrected = new ImuBuffer(SAMPLES);

  private final InertialMonitors monitors;
  private final Supplier<Calibration> calibration;
  private @Nullable ImuSample newest;
  private long filledNs = Long.MIN_VALUE;
  private Vec3 accelBiasMPerS2 = Vec3.ZERO;

  ImuFeed(InertialMonitors monitors, Supplier<Calibration> calibration) {
    this.monitors = monitors;
    this.calibration = calibration;
  }

  /** Returns the sample as it is used, which differs from the reading if that is suspect. */
  ImuSample add(ImuSample reading) {
    fillUntil(reading.stampNs());
    if (newest == null || reading.stampNs() > newest.stampNs()) {
      newest = reading;
    }
    return keep(reading);
  }

  /**
   * Fills a pause up to an instant. The monitors would not doubt the repeats of a noiseless IMU.
   */
  void fillUntil(long stampNs) {
    ImuSample last = newest;
    if (last == null || stampNs - last.stampNs() <= MAX_GAP_NS || !monitors.isImuNoisy()) {
      return;
    }
    filledNs = Math.max(filledNs, last.stampNs());
    while (filledNs + FILL_PERIOD_NS < Math.min(stampNs, last.stampNs() + MAX_FILLED_NS)) {
      filledNs += FILL_PERIOD_NS;
      keep(new ImuSample(filledNs, last.gyroRadPerS(), last.accelMPerS2()));
    }
  }

  private ImuSample keep(ImuSample reading) {
    ImuSample sample =
        monitors.check(
            reading.withReadings(
                reading.gyroRadPerS(), reading.accelMPerS2().minus(accelBiasMPerS2)));
    raw.add(sample);
    corrected.add(calibration.get().imuIntrinsics().corrected(sample));
    return sample;
  }

  /**
   * Takes a further bias, which is too large for an estimator to learn, out of all later readings.
   */
  void addAccelBias(Vec3 mPerS2) {
    accelBiasMPerS2 = accelBiasMPerS2.plus(mPerS2);
  }

  boolean covers(long fromNs, long toNs) {
    return corrected.longestGapNs(fromNs, toNs) <= MAX_GAP_NS;
  }

  So3 turn(long fromNs, long toNs, Vec3 gyroBias) {
    return new Preintegration(
            corrected.between(fromNs, toNs), gyroBias, Vec3.ZERO, calibration.get().imuNoise())
        .deltaRotation();
  }
}

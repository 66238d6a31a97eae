package nerfvio.drivers.realsense;

import java.util.ArrayDeque;
import java.util.Deque;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;

/**
 * Gives each gyro reading the acceleration at its instant, interpolated. The two streams may have
 * any rates and lag each other; each one's stamps rise. Not thread-safe.
 */
final class ImuMerger {
  private static final int MAX_WAITING = 256;

  /** A longer gap in the accelerometer's stream is not interpolated. */
  private static final long MAX_GAP_NS = 50_000_000;

  private record Reading(long stampNs, Vec3 value) {}

  private final SampleQueue output;
  private final Deque<Reading> gyros = new ArrayDeque<>();
  private final Deque<Reading> accels = new ArrayDeque<>();

  ImuMerger(SampleQueue output) {
    this.output = output;
  }

  void addGyro(long stampNs, Vec3 radPerS) {
    if (gyros.size() == MAX_WAITING) {
      gyros.remove();
      output.skip("gyro_without_accel");
    }
    gyros.add(new Reading(stampNs, radPerS));
    merge();
  }

  void addAccel(long stampNs, Vec3 mPerS2) {
    if (accels.size() == MAX_WAITING) {
      accels.remove();
    }
    accels.add(new Reading(stampNs, mPerS2));
    merge();
  }

  private void merge() {
    while (!gyros.isEmpty() && accels.size() >= 2) {
      Reading gyro = gyros.element();
      Reading before = accels.remove();
      Reading after = accels.element();
      if (after.stampNs() >= gyro.stampNs()) {
        accels.addFirst(before);
        emit(gyros.remove(), before, after);
      }
    }
  }

  private void emit(Reading gyro, Reading before, Reading after) {
    long spanNs = after.stampNs() - before.stampNs();
    boolean inGap = spanNs > MAX_GAP_NS && gyro.stampNs() < after.stampNs();
    if (inGap || gyro.stampNs() < before.stampNs()) {
      output.skip("gyro_without_accel");
      return;
    }
    double fraction = (double) (gyro.stampNs() - before.stampNs()) / spanNs;
    Vec3 accel = before.value().plus(after.value().minus(before.value()).times(fraction));
    output.add(new ImuSample(gyro.stampNs(), gyro.value(), accel));
  }
}

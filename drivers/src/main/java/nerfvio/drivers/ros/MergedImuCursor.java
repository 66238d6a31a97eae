package nerfvio.drivers.ros;

import nerfvio.drivers.dataset.Cursor;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import org.jspecify.annotations.Nullable;

/** One IMU from two topics: the gyro's samples, with the accelerometer interpolated to them. */
final class MergedImuCursor implements Cursor<ImuSample> {
  private static final long MAX_GAP_NS = 200_000_000;

  private final Cursor<ImuSample> gyro;
  private final Cursor<ImuSample> accel;
  private @Nullable ImuSample before;
  private @Nullable ImuSample after;

  /** The accelerometer's stamps must rise. */
  MergedImuCursor(Cursor<ImuSample> gyro, Cursor<ImuSample> accel) {
    this.gyro = gyro;
    this.accel = accel;
    after = accel.next();
  }

  @Override
  public @Nullable ImuSample next() {
    for (ImuSample turn = gyro.next(); turn != null; turn = gyro.next()) {
      Vec3 force = forceAt(turn.stampNs());
      if (force != null) {
        return new ImuSample(turn.stampNs(), turn.gyroRadPerS(), force);
      }
    }
    return null;
  }

  @Override
  public void close() {
    gyro.close();
    accel.close();
  }

  private @Nullable Vec3 forceAt(long stampNs) {
    while (after != null && after.stampNs() < stampNs) {
      before = after;
      after = accel.next();
    }
    if (after != null && after.stampNs() == stampNs) {
      return after.accelMPerS2();
    }
    if (before == null || after == null || after.stampNs() - before.stampNs() > MAX_GAP_NS) {
      return null;
    }
    double fraction = (double) (stampNs - before.stampNs()) / (after.stampNs() - before.stampNs());
    return before
        .accelMPerS2()
        .plus(after.accelMPerS2().minus(before.accelMPerS2()).times(fraction));
  }
}

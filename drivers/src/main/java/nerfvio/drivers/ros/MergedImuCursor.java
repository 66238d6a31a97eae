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

  /** The accelerometer's stamps must increase. */
  MergedImuCursor(Cursor<ImuSample> gyro, Cursor<ImuSample> accel) {
    this.gyro = gyro;
    this.accel = accel;
    after = accel.next();
  }

  @Override
  public @Nullable ImuSample next() {
    for (ImuSample gyroSample = gyro.next(); gyroSample != null; gyroSample = gyro.next()) {
      Vec3 accelMPerS2 = accelAt(gyroSample.stampNs());
      if (accelMPerS2 != null) {
        return new ImuSample(gyroSample.stampNs(), gyroSample.gyroRadPerS(), accelMPerS2);
      }
    }
    return null;
  }

  @Override
  public void close() {
    gyro.close();
    accel.close();
  }

  private @Nullable Vec3 accelAt(long stampNs) {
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

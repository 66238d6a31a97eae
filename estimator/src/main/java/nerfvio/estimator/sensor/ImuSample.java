package nerfvio.estimator.sensor;

import nerfvio.estimator.geometry.Vec3;

/**
 * Angular rate and specific force in the IMU's frame (NeRF-VIO, equations 8 and 9), on the IMU's
 * clock.
 */
public record ImuSample(long stampNs, Vec3 gyroRadPerS, Vec3 accelMPerS2, ImuDoubt doubt)
    implements SensorSample {
  /** A sample that nothing has cast doubt on. */
  public ImuSample(long stampNs, Vec3 gyroRadPerS, Vec3 accelMPerS2) {
    this(stampNs, gyroRadPerS, accelMPerS2, ImuDoubt.NONE);
  }

  /** This sample with corrected readings, and the same doubt. */
  public ImuSample withReadings(Vec3 newGyroRadPerS, Vec3 newAccelMPerS2) {
    return new ImuSample(stampNs, newGyroRadPerS, newAccelMPerS2, doubt);
  }

  public ImuSample doubted(ImuDoubt more) {
    return new ImuSample(stampNs, gyroRadPerS, accelMPerS2, doubt.or(more));
  }
}

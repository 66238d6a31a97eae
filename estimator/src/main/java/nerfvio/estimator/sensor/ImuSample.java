package nerfvio.estimator.sensor;

import nerfvio.estimator.geometry.Vec3;

/**
 * Angular rate and specific force in the IMU's frame (NeRF-VIO, equations 8 and 9), on the IMU's
 * clock.
 */
public record ImuSample(long stampNs, Vec3 gyroRadPerS, Vec3 accelMPerS2) implements SensorSample {}

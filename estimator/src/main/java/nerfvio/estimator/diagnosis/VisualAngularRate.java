package nerfvio.estimator.diagnosis;

import nerfvio.estimator.geometry.Vec3;

/**
 * The camera's mean angular rate in its own frame, estimated from the images, over an interval on
 * the IMU's clock.
 */
record VisualAngularRate(long fromNs, long toNs, Vec3 radPerS) {}

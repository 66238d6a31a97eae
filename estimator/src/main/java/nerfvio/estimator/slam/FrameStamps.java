package nerfvio.estimator.slam;

/**
 * A frame's timestamps.
 *
 * @param frameNs on the camera's clock
 * @param imuNs on the IMU's clock, by the time shift as it was estimated at that frame
 * @param isTracked whether enough corners were tracked into the frame
 */
record FrameStamps(long frameNs, long imuNs, boolean isTracked) {}

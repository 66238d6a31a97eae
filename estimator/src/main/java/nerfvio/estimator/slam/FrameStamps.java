package nerfvio.estimator.slam;

/**
 * When a frame was taken.
 *
 * @param frameNs on the camera's clock
 * @param imuNs on the IMU's clock, by the time shift as it was known then
 * @param isSighted whether enough corners were followed into the frame
 */
record FrameStamps(long frameNs, long imuNs, boolean isSighted) {}

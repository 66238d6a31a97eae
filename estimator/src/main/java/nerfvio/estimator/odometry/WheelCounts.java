package nerfvio.estimator.odometry;

/**
 * How many wheel samples the filter has fused and rejected so far.
 *
 * @param rejected the samples that the camera and the IMU contradicted, as when wheels slip or the
 *     robot is lifted
 * @param dropped the samples that grew too old, or too many, before the filter could take them
 */
public record WheelCounts(long fused, long rejected, long dropped) {
  public static final WheelCounts NONE = new WheelCounts(0, 0, 0);
}

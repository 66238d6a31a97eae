package nerfvio.estimator.odometry;

/**
 * How many wheel samples the filter has fused and rejected so far.
 *
 * @param rejected the samples that the camera and the IMU contradicted, as when wheels slip or the
 *     robot is lifted
 */
public record WheelCounts(long fused, long rejected) {
  public static final WheelCounts NONE = new WheelCounts(0, 0);
}

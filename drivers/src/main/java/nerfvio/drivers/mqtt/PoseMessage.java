package nerfvio.drivers.mqtt;

import java.util.Optional;
import nerfvio.estimator.localization.PoseEstimate;

/**
 * A pose with the header that users get with it.
 *
 * @param seq counts the poses of one frame, so that a gap shows a loss
 * @param frameId {@code map} or {@code odom}
 * @param childFrameId {@code imu} or {@code base_link}
 * @param mapId the id of the map that the coordinates are in; empty in {@code odom}
 */
public record PoseMessage(
    long seq, String frameId, String childFrameId, Optional<String> mapId, PoseEstimate estimate) {
  public PoseMessage(long seq, String frameId, String childFrameId, PoseEstimate estimate) {
    this(seq, frameId, childFrameId, Optional.empty(), estimate);
  }
}

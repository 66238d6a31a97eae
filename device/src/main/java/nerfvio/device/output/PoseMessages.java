package nerfvio.device.output;

import java.util.Optional;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.estimator.localization.PoseEstimate;

/** Makes the numbered messages of one frame, {@code map} or {@code odom}. One thread uses it. */
final class PoseMessages {
  private final String frameId;
  private final OutputTransform transform;
  private long seq;

  private PoseMessages(String frameId, OutputTransform transform) {
    this.frameId = frameId;
    this.transform = transform;
  }

  static PoseMessages inMap(OutputTransform transform) {
    return new PoseMessages("map", transform);
  }

  static PoseMessages inOdom(OutputTransform transform) {
    return new PoseMessages("odom", transform);
  }

  PoseMessage next(PoseEstimate ofImu, Optional<MapIdentity> map) {
    return new PoseMessage(
        seq++,
        frameId,
        transform.childFrameId(),
        map.flatMap(known -> known.id().get()),
        transform.published(ofImu));
  }
}

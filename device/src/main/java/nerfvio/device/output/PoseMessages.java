package nerfvio.device.output;

import nerfvio.drivers.mqtt.PoseMessage;
import nerfvio.estimator.localization.PoseEstimate;

/** Makes the numbered messages of one frame, {@code map} or {@code odom}. One thread uses it. */
final class PoseMessages {
  private final String frameId;
  private final OutputTransform outward;
  private long seq;

  private PoseMessages(String frameId, OutputTransform outward) {
    this.frameId = frameId;
    this.outward = outward;
  }

  static PoseMessages inMap(OutputTransform outward) {
    return new PoseMessages("map", outward);
  }

  static PoseMessages inOdom(OutputTransform outward) {
    return new PoseMessages("odom", outward);
  }

  PoseMessage next(PoseEstimate ofImu) {
    return new PoseMessage(seq++, frameId, outward.childFrameId(), outward.published(ofImu));
  }
}

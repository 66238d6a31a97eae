package nerfvio.drivers.ros;

import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.estimator.sensor.WheelSample;

/** Reads the body-frame twist of a nav_msgs/Odometry or of a stamped twist message. */
public final class WheelMessage {
  static final String[] TYPES = {
    "nav_msgs/Odometry", "geometry_msgs/TwistStamped", "geometry_msgs/TwistWithCovarianceStamped"
  };

  private WheelMessage() {}

  static WheelSample read(Topic topic, Message message) {
    return read(topic.type(), new MessageReader(topic, message));
  }

  public static WheelSample read(String type, MessageReader fields) {
    long stampNs = fields.header().stampNs();
    if (type.endsWith("Odometry")) {
      fields.frame();
      fields.f64s(7 + 36);
    }
    return new WheelSample(stampNs, fields.vector(), fields.vector());
  }
}

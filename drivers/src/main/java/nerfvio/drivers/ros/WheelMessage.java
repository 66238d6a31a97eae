package nerfvio.drivers.ros;

import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.estimator.sensor.WheelSample;

/** The twist of a nav_msgs/Odometry or of a stamped twist, which is along the robot's own axes. */
final class WheelMessage {
  static final String[] TYPES = {
    "nav_msgs/Odometry", "geometry_msgs/TwistStamped", "geometry_msgs/TwistWithCovarianceStamped"
  };

  private WheelMessage() {}

  static WheelSample read(Topic topic, Message message) {
    MessageReader wire = new MessageReader(topic, message);
    long stampNs = wire.header().stampNs();
    if (topic.type().endsWith("Odometry")) {
      wire.frame();
      wire.f64s(7 + 36);
    }
    return new WheelSample(stampNs, wire.vector(), wire.vector());
  }
}

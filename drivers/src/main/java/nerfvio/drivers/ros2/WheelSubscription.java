package nerfvio.drivers.ros2;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.ros.MessageReader;
import nerfvio.drivers.ros.WheelMessage;
import nerfvio.drivers.ros2.DdsParticipant.Port;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/** Takes wheel odometry from a topic, in whichever type the topic's newest publisher has. */
final class WheelSubscription {
  private static final List<MessageType> TYPES =
      List.of(MessageType.ODOMETRY, MessageType.TWIST, MessageType.TWIST_WITH_COVARIANCE);

  private record Open(MessageType type, Port reader) {}

  private final RosNode node;
  private final String topic;
  private final WheelInbox inbox;
  private @Nullable Open open;
  private Optional<String> problem;

  WheelSubscription(RosNode node, String topic, WheelInbox inbox) {
    this.node = node;
    this.topic = topic;
    this.inbox = inbox;
    problem = Optional.of("no node publishes " + topic + ", which is input.wheel_topic");
  }

  /** Takes note of a new publisher, by its type's name in DDS. */
  void follow(String ddsType) throws IOException {
    Optional<MessageType> type =
        TYPES.stream().filter(known -> known.ddsName().equals(ddsType)).findFirst();
    if (type.isEmpty() && open == null) {
      problem =
          Optional.of(
              "%s carries %s, but wheels must be an Odometry or a stamped twist"
                  .formatted(topic, FileFaults.quote(ddsType.replaceAll("dds_::|_$", ""))));
    } else if (type.isPresent() && (open == null || open.type != type.get())) {
      if (open != null) {
        node.unsubscribe(open.reader);
      }
      open = new Open(type.get(), node.subscribe(topic, type.get(), RosNode.SENSOR_DATA));
      problem = Optional.empty();
    }
  }

  void receive() throws IOException {
    Open from = open;
    if (from == null) {
      return;
    }
    for (MessageReader message : node.take(from.reader)) {
      try {
        WheelSample sample = WheelMessage.read(from.type.rosName, message);
        // In ROS, a stamp of zero means that none was set.
        inbox.add(
            sample.stampNs() == 0 ? OptionalLong.empty() : OptionalLong.of(sample.stampNs()),
            sample);
      } catch (BadInputException fault) {
        inbox.countBad(fault);
      }
    }
  }

  Optional<String> problem() {
    return problem;
  }
}

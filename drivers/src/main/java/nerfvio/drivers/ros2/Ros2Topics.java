package nerfvio.drivers.ros2;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.ros.EstimateMessages;
import nerfvio.drivers.ros.MessageReader;
import nerfvio.drivers.ros.StampedTransform;
import nerfvio.drivers.ros2.DdsParticipant.Port;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.PoseEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The box's topics, for as long as it is in the domain. One thread uses it. */
final class Ros2Topics {
  private static final Logger LOG = LoggerFactory.getLogger(Ros2Topics.class);

  private final RosNode node;
  private final Ros2Settings settings;
  private final String childFrame;
  private final Ros2Link.Inputs inputs;
  private final TfBroadcaster tree;
  private final Port odom;
  private final Port pose;
  private final Port tf;
  private final Port diagnostics;
  private final Port othersTf;
  private final Port initialPose;
  private final String wheelTopic;
  private final Optional<WheelSubscription> wheels;

  Ros2Topics(RosNode node, Ros2Settings settings, String childFrame, Ros2Link.Inputs inputs)
      throws IOException {
    this.node = node;
    this.settings = settings;
    this.childFrame = childFrame;
    this.inputs = inputs;
    tree = new TfBroadcaster(settings, childFrame);
    odom = node.advertise(settings.ownTopic("odom"), MessageType.ODOMETRY);
    pose = node.advertise(settings.ownTopic("pose"), MessageType.POSE);
    tf = node.advertise(settings.sharedTopic("tf"), MessageType.TF);
    diagnostics = node.advertise(settings.sharedTopic("diagnostics"), MessageType.DIAGNOSTICS);
    othersTf = node.subscribe(settings.sharedTopic("tf"), MessageType.TF, RosNode.SENSOR_DATA);
    initialPose =
        node.subscribe(settings.sharedTopic("initialpose"), MessageType.POSE, RosNode.DEFAULT);
    Optional<String> named = inputs.wheelTopic().map(name -> wheelTopic(settings, name));
    wheelTopic = named.orElse("");
    wheels = named.map(topic -> new WheelSubscription(node, topic, inputs.wheels()));
  }

  /** Checks {@code input.wheel_topic}, and returns its absolute name. */
  static String wheelTopic(Ros2Settings settings, String name) {
    String topic = Ros2Settings.absolute("input.wheel_topic", name);
    require(
        Stream.concat(
                Stream.of("odom", "pose").map(settings::ownTopic),
                Stream.of("tf", "diagnostics", "initialpose").map(settings::sharedTopic))
            .noneMatch(topic::equals),
        "input.wheel_topic is " + topic + ", which is one of the box's own topics");
    return topic;
  }

  void publishPoses(Optional<PoseEstimate> inOdom, Optional<PoseEstimate> inMap)
      throws IOException {
    if (inMap.isPresent()) {
      node.publish(pose, EstimateMessages.pose(settings.mapFrame(), inMap.get()));
    }
    if (inOdom.isPresent()) {
      node.publish(odom, EstimateMessages.odometry(settings.odomFrame(), childFrame, inOdom.get()));
    }
    receiveTransforms();
    List<StampedTransform> links = tree.linksOf(inOdom, inMap);
    if (!links.isEmpty()) {
      node.publish(tf, StampedTransform.message(links));
    }
  }

  void publishDiagnostics(long stampNs, List<EstimateMessages.Diagnostic> statuses)
      throws IOException {
    node.publish(diagnostics, EstimateMessages.diagnostics(stampNs, statuses));
  }

  /** Passes on what has come, without waiting. */
  void receive() throws IOException {
    receiveTransforms();
    node.take(initialPose).forEach(this::passOnHint);
    // The list of publishers must be emptied even if no wheels are wanted, or it would grow.
    List<String> types = node.takePublishedTypes(wheelTopic);
    if (wheels.isPresent()) {
      for (String type : types) {
        wheels.get().follow(type);
      }
      wheels.get().receive();
    }
  }

  private void receiveTransforms() throws IOException {
    for (MessageReader message : node.take(othersTf)) {
      try {
        StampedTransform.readAll(message).forEach(tree::hear);
      } catch (BadInputException fault) {
        LOG.debug("A message on tf was left out", fault);
      }
    }
  }

  private void passOnHint(MessageReader message) {
    try {
      String frame = message.header().frame();
      require(
          frame.equals(settings.mapFrame()),
          "its frame is " + FileFaults.quote(frame) + ", not " + settings.mapFrame());
      inputs.hints().accept(message.pose());
    } catch (BadInputException fault) {
      LOG.warn("ROS 2: an initial pose was refused: {}", fault.getMessage());
    }
  }

  Optional<String> problem() {
    return tree.problem().or(() -> wheels.flatMap(WheelSubscription::problem));
  }
}

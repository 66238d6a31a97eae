package nerfvio.device.run;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URISyntaxException;
import java.util.List;
import java.util.function.Predicate;
import nerfvio.drivers.Processes;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.Prerequisites;

/** A stand-in for a ROS 2 robot, on Fast DDS and Foxglove's codec. Topics have their DDS names. */
final class RosRobot extends JsonPeer {
  RosRobot(PrivateNetwork network, int domain, String release)
      throws IOException, URISyntaxException {
    super(
        network.enter(
            Processes.node(
                script("ros_robot.cjs"),
                Prerequisites.installed("dds/peer", "install-network"),
                domain,
                release)));
  }

  void subscribe(String topic, String type, String qos) throws IOException {
    open("subscribe", topic, type, qos);
  }

  /** Returns once a reader has been found. */
  void advertise(String topic, String type, String qos) throws IOException {
    open("advertise", topic, type, qos);
    await("matched", line -> line.at("/words/0").asText().equals(topic));
  }

  void open(String verb, String topic, String type, String qos) throws IOException {
    send("{'verb':'%s','topic':'%s','type':'%s','qos':'%s'}".formatted(verb, topic, type, qos));
  }

  void write(String topic, String message) throws IOException {
    send("{'verb':'write','topic':'%s','message':%s}".formatted(topic, message));
  }

  List<JsonNode> messages(String topic) {
    return all(topic).stream().map(line -> line.path("message")).toList();
  }

  JsonNode awaitMessage(String topic, Predicate<JsonNode> wanted) {
    return await(topic, line -> wanted.test(line.path("message"))).path("message");
  }

  static String header(long stampNs, String frame) {
    return "'header':{'stamp':{'sec':%d,'nanosec':%d},'frame_id':'%s'}"
        .formatted(stampNs / 1_000_000_000, stampNs % 1_000_000_000, frame);
  }

  static long stampNs(JsonNode message) {
    JsonNode stamp = message.at("/header/stamp");
    return stamp.path("sec").asLong() * 1_000_000_000 + stamp.path("nanosec").asLong();
  }

  /** Reads a Pose or a Transform. */
  static Se3 pose(JsonNode pose) {
    JsonNode q = pose.has("rotation") ? pose.path("rotation") : pose.path("orientation");
    Vec3 v = vector(q);
    return new Se3(
        new So3(v.x(), v.y(), v.z(), q.path("w").asDouble()),
        vector(pose.has("translation") ? pose.path("translation") : pose.path("position")));
  }

  static Vec3 vector(JsonNode v) {
    return new Vec3(v.path("x").asDouble(), v.path("y").asDouble(), v.path("z").asDouble());
  }
}

package nerfvio.device.run;

import static nerfvio.device.run.RosRobot.header;
import static nerfvio.device.run.RosRobot.pose;
import static nerfvio.device.run.RosRobot.stampNs;
import static nerfvio.device.run.RosRobot.vector;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.output.Ros2Output;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The ROS 2 output with scripted poses, against Fast DDS. */
@Tag("slow")
class Ros2OutputTest {
  private static final String MOUNT = "mount=0,0,0,0,0,0,1";
  private static final String ODOM = "rt/nerfvio/odom";
  private static final String POSE = "rt/nerfvio/pose";
  private static final String GRAPH = "ros_discovery_info";
  private static final String GRAPH_TYPE = "rmw_dds_common/ParticipantEntitiesInfo";
  private static final String POSE_TYPE = "geometry_msgs/PoseWithCovarianceStamped";
  private static final long FRAME_NS = 30_000_000;

  private long nowNs = 1_700_000_000_000_000_000L;

  @Test
  void aHumbleRobotGetsTheTreeAndOnlyThosePosesThatItMayUse() throws Exception {
    try (PrivateNetwork network = new PrivateNetwork();
        JsonPeer box = new JsonPeer(box(network, MOUNT));
        RosRobot robot = new RosRobot(network, 0, "humble")) {
      robot.subscribe(ODOM, "nav_msgs/Odometry", "reliable");
      robot.subscribe(POSE, POSE_TYPE, "lossy");
      robot.subscribe("rt/tf", "tf2_msgs/TFMessage", "reliable");
      robot.subscribe(GRAPH, GRAPH_TYPE, "latched");
      play(box, () -> List.of(ODOM, POSE, "rt/tf").stream().noneMatch(t -> robot.all(t).isEmpty()));

      long verifiedNs = frame(box, "VERIFIED");
      long coastingNs = frame(box, "UNRECOGNISED");
      long lostNs = frame(box, "LOOK_ALIKE");
      long foundNs = frame(box, "VERIFIED");
      robot.awaitMessage("rt/tf", tf -> stampNs(tf.at("/transforms/0")) == foundNs);

      checkOdometry(robot.awaitMessage(ODOM, odom -> stampNs(odom) == verifiedNs));
      JsonNode inMap = robot.awaitMessage(POSE, pose -> stampNs(pose) == coastingNs);
      assertThat(inMap.at("/header/frame_id").asText()).isEqualTo("map");
      assertClose(pose(inMap.at("/pose/pose")), ScriptedRos2Box.IN_MAP);
      assertThat(linksAt(robot, coastingNs)).hasSize(1);
      JsonNode links = linksAt(robot, verifiedNs);
      assertThat(links.findValuesAsText("frame_id")).containsExactly("odom", "map");
      assertThat(links.findValuesAsText("child_frame_id")).containsExactly("base_link", "odom");
      assertThat(stampNs(links.get(1))).isEqualTo(verifiedNs + 200_000_000);
      // The origin of odom is 5 m behind a base that faces along the map's y.
      assertClose(
          pose(links.at("/1/transform")),
          new Se3(ScriptedRos2Box.IN_MAP.rotation(), new Vec3(1, -3, 3)));
      robot.awaitMessage(POSE, pose -> stampNs(pose) == foundNs);
      assertThat(robot.messages(POSE)).noneMatch(pose -> stampNs(pose) == lostNs);
      robot.awaitMessage(ODOM, odom -> stampNs(odom) == lostNs);
      assertThat(linksAt(robot, lostNs).findValuesAsText("frame_id")).containsExactly("odom");
      checkGraph(robot, "/nerfvio", "00".repeat(8), 2);

      robot.advertise("rt/tf", "tf2_msgs/TFMessage", "reliable");
      play(
          box,
          () -> {
            robot.write("rt/tf", robotAt(nowNs, "base_link"));
            return problem(box).contains("set ros2.odom_owner to robot");
          });
    }
  }

  @Test
  void aJazzyRobotThatOwnsOdomGetsACorrectionAndGivesHintsAndWheels() throws Exception {
    try (PrivateNetwork network = new PrivateNetwork();
        RosRobot robot = new RosRobot(network, 7, "jazzy")) {
      ProcessBuilder command =
          box(
              network,
              MOUNT,
              "ros2.distro=jazzy",
              "ros2.odom_owner=robot",
              "ros2.base_frame=base_footprint",
              "ros2.namespace=r1/vio",
              "ros2.robot_namespace=/r1",
              "input.wheel_topic=r1/odom");
      command.environment().put("ROS_DOMAIN_ID", "7");
      try (JsonPeer box = new JsonPeer(command)) {
        robot.subscribe(GRAPH, GRAPH_TYPE, "latched");
        robot.subscribe("rt/r1/tf", "tf2_msgs/TFMessage", "reliable");
        robot.advertise("rt/r1/tf", "tf2_msgs/TFMessage", "reliable");
        play(
            box,
            () -> {
              robot.write("rt/r1/tf", robotAt(nowNs, "base_footprint"));
              return correction(robot, "rt/r1/tf").isPresent()
                  && problem(box).contains("no node publishes /r1/odom");
            });
        assertClose(
            pose(correction(robot, "rt/r1/tf").orElseThrow().path("transform")),
            new Se3(ScriptedRos2Box.IN_MAP.rotation(), new Vec3(1, 0, 3)));
        assertThat(robot.messages("rt/r1/tf")).allMatch(tf -> tf.path("transforms").size() == 1);

        checkHints(box, robot);
        checkWheels(box, robot);
        checkGraph(robot, "/r1/vio", "", 3);
      }
    }
  }

  @Test
  void theNetworkMayComeLateAndAReaderMayStallDieAndReturn() throws Exception {
    try (PrivateNetwork network = new PrivateNetwork()) {
      network.ip("address", "del", "127.0.0.1/8", "dev", "lo");
      try (JsonPeer box = new JsonPeer(box(network, "ros2.network_interface=lo"))) {
        play(box, () -> problem(box).contains("lo is down"));
        network.ip("address", "add", "127.0.0.1/8", "dev", "lo");
        network.ip("route", "replace", "224.0.0.0/4", "dev", "lo");

        try (RosRobot stalled = new RosRobot(network, 0, "humble");
            RosRobot healthy = new RosRobot(network, 0, "humble")) {
          awaitOdometry(box, stalled);
          awaitOdometry(box, healthy);
          stalled.signalChildren("STOP");
          // These are over 1 MB, more than a writer that waits for its readers would hold.
          for (int i = 0; i < 1500; i++) {
            frame(box, "VERIFIED");
          }
          awaitFreshOdometry(box, healthy);
          stalled.signalChildren("CONT");
          awaitFreshOdometry(box, stalled);
        }
        try (RosRobot returned = new RosRobot(network, 0, "humble")) {
          awaitOdometry(box, returned);
          assertThat(returned.messages(ODOM).get(0).path("child_frame_id").asText())
              .isEqualTo("imu");

          // This stall outlasts the lease, so the box takes the reader for dead, like the other
          // two.
          returned.signalChildren("STOP");
          Thread.sleep(4000);
          returned.signalChildren("CONT");
          awaitFreshOdometry(box, returned);
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"/no/libddsc.so, No such file", "/bin/sh, ros2.library"})
  void aMissingLibraryIsReportedAndStopsNothing(String file, String words) {
    try (Ros2Output output = open(Map.of("ros2.library", file))) {
      ObjectNode status = JsonNodeFactory.instance.objectNode();
      eventually(
          () -> {
            output.describe(status);
            return status.at("/ros2/problem").asText().contains("no usable Cyclone DDS");
          });
      assertThat(status.at("/ros2/problem").asText()).contains(words).doesNotContain("\n");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ros2.domain_id, 233, from 0 to 232",
    "ros2.namespace, box-1, must be a ROS name",
    "ros2.robot_namespace, /1st, must be a ROS name",
    "ros2.base_frame, /base_link, no / in front",
    "ros2.base_frame, odom, must differ",
    "ros2.network_interface, '\"/><Peers>', an interface's name",
    "ros2.odom_owner, robot, needs mount",
    "input.wheel_topic, /odom/, must be a ROS name",
    "input.wheel_topic, nerfvio/odom, the box's own topics"
  })
  void aBadSettingIsRefused(String key, String value, String words) {
    assertThatThrownBy(() -> open(Map.of(key, value, "ros2.library", "/no/libddsc.so")).close())
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(words);
  }

  private static void checkOdometry(JsonNode odom) {
    assertThat(odom.at("/header/frame_id").asText()).isEqualTo("odom");
    assertThat(odom.path("child_frame_id").asText()).isEqualTo("base_link");
    assertClose(pose(odom.at("/pose/pose")), ScriptedRos2Box.IN_ODOM);
    assertThat(vector(odom.at("/twist/twist/linear"))).isEqualTo(new Vec3(4, 5, 6));
    assertThat(vector(odom.at("/twist/twist/angular"))).isEqualTo(new Vec3(7, 8, 9));
    // These are x, x with pitch, y with yaw, and yaw.
    assertThat(IntStream.of(0, 4, 11, 35).map(i -> odom.at("/pose/covariance/" + i).asInt()))
        .containsExactly(4, 1, 2, 9);
    assertThat(IntStream.of(0, 35).map(i -> odom.at("/twist/covariance/" + i).asInt()))
        .containsExactly(1, 4);
  }

  /** The node must list the very endpoints that Fast DDS has discovered. */
  private static void checkGraph(RosRobot robot, String namespace, String padding, int readers) {
    JsonNode graph =
        robot.awaitMessage(
            GRAPH, info -> info.at("/node_entities_info_seq/0/reader_gid_seq").size() == readers);
    JsonNode participant = robot.all("participant").get(0).path("words");
    assertThat(graph.at("/gid/data").asText()).isEqualTo(participant.path(0).asText() + padding);
    assertThat(participant.path(1).asText()).isEqualTo("enclave=/;");
    JsonNode node = graph.at("/node_entities_info_seq/0");
    assertThat(node.path("node_namespace").asText()).isEqualTo(namespace);
    assertThat(node.path("node_name").asText()).isEqualTo("box");
    assertThat(node.path("writer_gid_seq")).hasSize(4);
    for (String kind : List.of("reader", "writer")) {
      for (String gid : node.path(kind + "_gid_seq").findValuesAsText("data")) {
        JsonNode found = robot.await(kind, it -> gid.equals(it.at("/words/2").asText() + padding));
        assertThat(found.at("/words/3").asText()).matches("typehash=RIHS01_[0-9a-f]{64};");
      }
    }
  }

  private static void checkHints(JsonPeer box, RosRobot robot) throws IOException {
    String hint = "{%s,'pose':{'pose':{'position':{'x':%d},'orientation':{'z':%s,'w':%s}}}}";
    robot.advertise("rt/r1/initialpose", POSE_TYPE, "reliable");
    eventually(
        () -> {
          robot.write("rt/r1/initialpose", hint.formatted(header(0, "odom"), 1, 0, 1));
          robot.write("rt/r1/initialpose", hint.formatted(header(0, "map"), 2, 0, 0));
          robot.write("rt/r1/initialpose", hint.formatted(header(0, "map"), 3, 0.6, 0.8));
          return box.all("command").size() > 1;
        });
    assertThat(box.all("command"))
        .allSatisfy(
            line -> {
              assertThat(line.at("/json/command").asText()).isEqualTo("set_pose");
              assertClose(
                  pose(line.path("json")), new Se3(new So3(0, 0, 0.6, 0.8), new Vec3(3, 0, 0)));
            })
        .map(line -> line.at("/json/id"))
        .doesNotHaveDuplicates();
  }

  private void checkWheels(JsonPeer box, RosRobot robot) throws IOException {
    String wheels = "{%s,'twist':{'twist':{'linear':{'x':%s},'angular':{'z':0.25}}}}";
    robot.advertise("rt/r1/odom", "nav_msgs/Odometry", "lossy");
    play(
        box,
        () -> {
          robot.write("rt/r1/odom", wheels.formatted(header(nowNs - 7, "odom"), 900));
          robot.write("rt/r1/odom", wheels.formatted(header(nowNs - 7, "odom"), 1.5));
          return box.all("status").stream().anyMatch(status -> status.has("wheel"));
        });
    JsonNode taken = box.await("status", status -> status.has("wheel"));
    assertThat(taken.path("wheel").asText()).isEqualTo("1.5 0.25");
    assertThat((nowNs - taken.path("wheel_ns").asLong()) % FRAME_NS).isEqualTo(7);
    assertThat(taken.path("bad_wheel_sample").asInt()).isPositive();
  }

  private static ProcessBuilder box(PrivateNetwork network, Object... settings) {
    return network.enter(Processes.java(ScriptedRos2Box.class, settings));
  }

  private static Ros2Output open(Map<String, String> settings) {
    return new Ros2Output(
        Settings.DEFAULT.with(settings),
        new OutputTransform(Optional.empty(), stampNs -> stampNs),
        (command, replies) -> {},
        Optional.of(new WheelInbox()));
  }

  private long frame(JsonPeer box, String status) throws IOException {
    nowNs += FRAME_NS;
    box.send(status + " " + nowNs);
    return nowNs;
  }

  /**
   * Gives the box verified frames until the condition holds, at the pace at which it takes them.
   */
  private void play(JsonPeer box, Callable<Boolean> condition) {
    eventually(
        () -> {
          long stampNs = frame(box, "VERIFIED");
          box.await("status", status -> status.path("frame_ns").asLong() == stampNs);
          return condition.call();
        });
  }

  private void awaitOdometry(JsonPeer box, RosRobot robot) throws IOException {
    robot.subscribe(ODOM, "nav_msgs/Odometry", "reliable");
    awaitFreshOdometry(box, robot);
  }

  private void awaitFreshOdometry(JsonPeer box, RosRobot robot) {
    long sinceNs = nowNs;
    play(box, () -> robot.messages(ODOM).stream().anyMatch(odom -> stampNs(odom) > sinceNs));
  }

  private static String problem(JsonPeer box) {
    List<JsonNode> statuses = box.all("status");
    return statuses.get(statuses.size() - 1).at("/ros2/problem").asText("");
  }

  /** The robot stands 2 m along its own odom's x. */
  private static String robotAt(long stampNs, String base) {
    return "{'transforms':[{%s,'child_frame_id':'%s','transform':{'translation':{'x':2},%s}}]}"
        .formatted(header(stampNs, "odom"), base, "'rotation':{'w':1}");
  }

  private static JsonNode linksAt(RosRobot robot, long stampNs) {
    return robot
        .awaitMessage("rt/tf", tf -> stampNs(tf.at("/transforms/0")) == stampNs)
        .path("transforms");
  }

  private static Optional<JsonNode> correction(RosRobot robot, String topic) {
    return robot.messages(topic).stream()
        .map(tf -> tf.at("/transforms/0"))
        .filter(link -> link.at("/header/frame_id").asText().equals("map"))
        .findFirst();
  }

  private static void assertClose(Se3 actual, Se3 expected) {
    assertThat(actual.errorTo(expected)).containsExactly(new double[6], within(1e-9));
  }
}

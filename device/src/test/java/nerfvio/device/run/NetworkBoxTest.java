package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.SmallMap;
import nerfvio.device.cli.SimulatedBox;
import nerfvio.drivers.Processes;
import nerfvio.estimator.geometry.Se3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A whole box, as a ROS 2 robot and an mDNS browser see it. */
@Tag("live")
class NetworkBoxTest {
  private static final String PAGE = "_http._tcp.local.";
  private static final String BROKER = "_mqtt._tcp.local.";

  private static final String SECURE_BROKER = "_secure-mqtt._tcp.local.";

  @TempDir Path folder;

  @Test
  void aRobotFindsTheBoxAndGetsTruePosesFromIt() throws Exception {
    try (PrivateNetwork network = new PrivateNetwork();
        RosRobot robot = new RosRobot(network, 3, "humble");
        JsonPeer browser = browser(network);
        Box box =
            new Box(folder)
                .run(
                    network,
                    "--map=" + SmallMap.file(),
                    "--http=8080",
                    "--set=mdns.enabled=true",
                    "--set=mqtt.listen_tls_port=8883",
                    "--set=ros2.enabled=true",
                    "--set=ros2.domain_id=3",
                    "--set=input.wheel_topic=/wheels")) {
      robot.subscribe("rt/nerfvio/pose", "geometry_msgs/PoseWithCovarianceStamped", "reliable");
      robot.subscribe("rt/diagnostics", "diagnostic_msgs/DiagnosticArray", "reliable");

      JsonNode status =
          robot.awaitMessage("rt/diagnostics", all -> all.at("/status/0/level").asInt() == 0);
      assertThat(status.at("/status/0/message").asText()).startsWith("localized: ");
      assertThat(status.at("/status/0/hardware_id").asText()).isEqualTo("box");
      assertThat(status.at("/status/0/values").findValuesAsText("value")).contains("localized");
      JsonNode pose = robot.awaitMessage("rt/nerfvio/pose", any -> true);
      Se3 truth = SimulatedBox.TRIP.mapFromImu(RosRobot.stampNs(pose));
      assertThat(RosRobot.pose(pose.at("/pose/pose")).distanceTo(truth)).isLessThan(0.1);

      robot.advertise("rt/wheels", "geometry_msgs/TwistStamped", "reliable");
      robot.advertise("rt/initialpose", "geometry_msgs/PoseWithCovarianceStamped", "reliable");
      eventually(
          () -> {
            robot.write("rt/wheels", "{'twist':{'linear':{'x':0.5}}}");
            robot.write("rt/initialpose", pose.toString());
            return box.output().contains("an initial pose was taken")
                && robot.messages("rt/diagnostics").toString().contains("mount is not set");
          });

      JsonNode page = browser.await(PAGE, any -> true);
      JsonNode broker = browser.await(BROKER, any -> true);
      assertThat(List.of(page, broker, browser.await(SECURE_BROKER, any -> true)))
          .map(found -> found.path("host").asText() + " " + found.path("port"))
          .containsExactly("box.local 8080", "box.local 1883", "box.local 8883");
      assertThat(broker.at("/text/topic").asText()).isEqualTo("nerfvio/box/#");
      assertThat(page.path("status").asInt()).isEqualTo(200);
      assertThat(page.path("status_of_other").asInt()).isEqualTo(403);
      box.terminate();
      eventually(() -> browser.all("gone").size() == 3);
    }
  }

  @Test
  void aBoxWhoseNameIsTakenAnswersToAnother() throws Exception {
    Files.createFile(folder.resolve(SimulatedBox.UNPLUGGED));
    try (PrivateNetwork network = new PrivateNetwork();
        JsonPeer browser = browser(network, "box.local");
        Box box = new Box(folder).run(network, "--http=8080", "--set=mdns.enabled=true")) {
      JsonNode page = browser.await(PAGE, any -> true);

      assertThat(page.path("host").asText()).as(box.output()).isEqualTo("box-1.local");
      assertThat(page.path("address").asText()).isEqualTo("127.0.0.1");
      assertThat(page.path("status").asInt()).isEqualTo(200);
    }
  }

  private static JsonPeer browser(PrivateNetwork network, Object... takenNames) throws Exception {
    Path script = JsonPeer.script("browse_mdns.py");
    JsonPeer browser =
        new JsonPeer(network.enter(Processes.python("install-network", script, takenNames)));
    browser.await("ready", any -> true);
    return browser;
  }
}

package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole process, as a robot commands it. */
@Tag("live")
class RobotCommandsTest {
  private static final String VDA = "uagv/v2/Acme/0001/visualization";

  /** The IMU looks along the base's x axis, from 20 cm ahead of it and 30 cm above. */
  private static final Se3 BASE_FROM_IMU =
      new Se3(new So3(-0.5, 0.5, -0.5, 0.5), new Vec3(0.2, 0, 0.3));

  private static final Object[] OPTIONS = {
    "--set=mount=0.2,0,0.3,-0.5,0.5,-0.5,0.5",
    "--set=mqtt.rate_hz=60",
    "--set=mqtt.vda5050_topic=" + VDA
  };

  @TempDir Path folder;

  @Test
  void changesMapsAndLogsAndRemembersTheMap() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.install("hall");
      Files.writeString(box.state().resolve("maps/broken.nvmap"), "not a map");
      Files.copy(SmallMap.file(), box.state().resolve("outside.nvmap"));
      box.run(broker, OPTIONS);
      client.awaitState("odometry", "no map is loaded");
      assertThat(client.ask("'command':'list_maps'").get("maps"))
          .hasToString("[\"broken\",\"hall\"]");
      client.order("'command':'load_map','name':'hall'");
      client.awaitState("localized", "");

      refusesBadCommandsAndChangesNothing(client, box);
      logsBetweenStartAndStop(client, box);

      int resets = client.last("/pose").resetCounter();
      client.order("'command':'relocalize'");
      client.order(
          "'command':'set_pose','position':{'x':1,'y':1,'z':1},'orientation':{'x':0,'y':0,'z':0,'w':1}");
      eventually(() -> client.last("/pose").resetCounter() > resets);
      client.awaitState("localized", "");

      client.assertNoWrongPose(BASE_FROM_IMU.inverse());
      assertThat(client.robot.on("/pose").get(0).get("child_frame_id").asText())
          .isEqualTo("base_link");
      assertThat(client.robot.on(VDA).get(0).at("/agvPosition/mapId").asText()).isEqualTo("hall");
      assertSixtyASecond(client.poses("/odom"));

      box.kill();
      box.unplug();
      eventually(() -> client.robot.lastState().equals("offline"));
      box.run(broker, OPTIONS);
      assertThat(client.awaitState("starting", "").at("/map/name").asText()).isEqualTo("hall");
    }
  }

  private static void refusesBadCommandsAndChangesNothing(Client client, Box box)
      throws IOException {
    for (String command :
        List.of(
            "'command':",
            "'command':'load_map','name':'../outside'",
            "'command':'load_map','name':'absent'",
            "'command':'load_map','name':'broken'",
            "'command':'start_log','name':'../outside'",
            "'command':'start_log'" + " ".repeat(10_000_000))) {
      assertThat(client.ask(command).get("ok").asBoolean()).isFalse();
    }
    JsonNode status = client.awaitState("localized", "");
    assertThat(status.at("/map/name").asText()).isEqualTo("hall");
    assertThat(status.at("/log/file").isNull()).isTrue();
    assertThat(box.state().resolve("active-map")).content().startsWith("hall\n");
  }

  private static void logsBetweenStartAndStop(Client client, Box box) throws IOException {
    client.order("'command':'start_log','name':'dock'");
    String file =
        client
            .awaitStatus(now -> now.at("/log/file").asText().endsWith("-dock.mcap"))
            .at("/log/file")
            .asText();
    client.awaitMore("/odom", 60);
    client.order("'command':'stop_log'");
    client.awaitStatus(now -> now.at("/log/file").isNull());
    assertThat(
            Invocation.nerfvio("info", box.state().resolve("logs").resolve(file))
                .assertSuccess()
                .out())
        .contains("424");
  }

  private static void assertSixtyASecond(List<PoseEstimate> poses) {
    long[] gapsNs =
        IntStream.range(1, poses.size())
            .mapToLong(i -> poses.get(i).stampNs() - poses.get(i - 1).stampNs())
            .sorted()
            .toArray();
    assertThat(gapsNs[0]).isPositive();
    assertThat(LongStream.of(gapsNs).filter(gapNs -> gapNs < 25_000_000).average().orElseThrow())
        .isCloseTo(1e9 / 60, within(3e5));
  }
}

package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.Processes.niceValues;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.SmallMap;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole process, as a robot has it survey a room and move its origin. */
@Tag("live")
class SurveyCommandsTest {
  private static final String ORIGIN =
      "'position':{'x':100,'y':0,'z':0},'orientation':{'x':0,'y':0,'z':0,'w':1}";

  @TempDir Path folder;

  /** {@link PageWalkTest} takes such a build on to its map. */
  @Test
  void aKillDuringTheBuildLosesNeitherTheRecordingNorTheOldMap() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.install("old");
      box.run(broker, "--set=input.depth=true");
      client.awaitState("odometry", "no map");
      client.order("'command':'load_map','name':'old'");
      assertRefused(client, "'command':'finish_survey'", "no survey");
      assertRefused(client, "'command':'start_survey','name':'old'", "another name");

      client.order("'command':'start_survey','name':'new hall'");
      assertRefused(client, "'command':'start_survey'", "already");

      client.awaitStatus(
          now ->
              now.at("/survey/frames").asInt() > 240
                  && now.at("/survey/depth_images").asInt() > 20);
      client.order("'command':'finish_survey'");
      client.awaitStatus(now -> now.at("/survey/state").asText().equals("building"));
      client.awaitMore("/odom", 30);
      List<ProcessHandle> family = box.children();
      assertThat(family).hasSize(1);
      eventually(() -> niceValues(family.get(0)).containsKey("parent"));
      assertThat(niceValues(family.get(0)).values()).containsOnly(19);
      box.kill();
      eventually(() -> family.get(0).info().command().isEmpty());

      eventually(() -> client.robot.lastState().equals("offline"));
      box.run(broker);
      JsonNode restarted =
          client.awaitStatus(now -> now.at("/survey/state").asText().equals("stopped"));
      assertThat(restarted.at("/map/name").asText()).isEqualTo("old");
      // The build then has the CPU to itself.
      box.unplug();
      client.order("'command':'finish_survey','minutes':0.2");
      client.awaitStatus(now -> now.at("/survey/built_share").asDouble() >= 0.3);
      assertThat(Files.mismatch(box.state().resolve("maps/old.nvmap"), SmallMap.file()))
          .isEqualTo(-1);
    }
  }

  @Test
  void aSurveyThatGivesNoMapSaysWhyAndCanBeCancelled() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.run(broker);
      client.awaitState("odometry", "no map");
      assertRefused(client, "'command':'start_survey','extend':true", "none to extend");
      client.order("'command':'start_survey','name':'lost'");
      box.unplug();
      Files.writeString(box.state().resolve("surveys/lost/imu.yaml"), "[");
      client.order("'command':'finish_survey'");
      JsonNode stopped =
          client.awaitStatus(now -> now.at("/survey/state").asText().equals("stopped"));
      assertThat(stopped.at("/survey/problem").asText()).contains("imu.yaml");
      client.order("'command':'finish_survey'");
      client.order("'command':'cancel_survey'");
      client.awaitStatus(now -> now.at("/survey/state").asText().equals("idle"));
      assertThat(box.state().resolve("surveys")).isEmptyDirectory();
    }
  }

  @Test
  void theOriginMovesToThePresentPoseAndStaysThere() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      Path outside = Files.copy(SmallMap.file(), folder.resolve("hall.nvmap"));
      box.unplug();
      box.run(broker, "--map=" + outside);
      client.awaitState("starting", "");
      assertRefused(client, "'command':'set_origin'," + ORIGIN, "not localized");
      assertRefused(
          client,
          "'command':'set_origin','from':{" + ORIGIN.replace("100", "1e300") + "}," + ORIGIN,
          "100,000 km");
      box.plug();
      client.awaitState("localized", "");
      client.awaitMore("/pose", 10);
      PoseEstimate before = client.last("/pose");
      client.order("'command':'set_origin'," + ORIGIN);
      eventually(
          () ->
              client.last("/pose").resetCounter() > before.resetCounter()
                  && client.last("/pose").state() == LocalizationState.LOCALIZED);

      PoseEstimate after = client.last("/pose");
      Se3 newFromRoom = after.parentFromChild().times(Box.truth(after).inverse());
      Se3 declared = newFromRoom.inverse().times(new Se3(So3.IDENTITY, new Vec3(100, 0, 0)));
      assertThat(client.poses("/pose"))
          .anyMatch(
              pose ->
                  pose.stampNs() >= before.stampNs()
                      && Box.truth(pose).distanceTo(declared) < 0.05
                      && Box.truth(pose).angleToRad(declared) < 0.03);
      assertThat(Files.mismatch(outside, SmallMap.file())).isEqualTo(-1);

      box.kill();
      eventually(() -> client.robot.lastState().equals("offline"));
      box.run(broker, "--map=" + outside);
      client.awaitState("localized", "");
      client.awaitMore("/pose", 1);
      PoseEstimate again = client.last("/pose");
      assertThat(again.parentFromChild().distanceTo(newFromRoom.times(Box.truth(again))))
          .isLessThan(0.1);
    }
  }

  private static void assertRefused(Client client, String command, String why) throws IOException {
    assertThat(client.ask(command).get("error").asText()).contains(why);
  }
}

package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.mqtt.MqttLinkTest.open;
import static nerfvio.drivers.mqtt.MqttLinkTest.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checks the messages with other people's programs. */
class MessagesTest {
  @TempDir Path folder;

  @Test
  void whatArrivesFitsTheSchemasAndVda5050() throws IOException {
    String vdaTopic = "uagv/v2/Acme/0001/visualization";
    try (Mosquitto broker = new Mosquitto(folder).start();
        Robot robot = new Robot(broker.settings())) {
      MqttSettings settings =
          TestSettings.with(broker.settings(), Map.of("vda5050Topic", vdaTopic));
      try (MqttLink link = open(settings, Delivery.LOSSLESS)) {
        link.publishPose(Poses.inMap(4));
        link.publishOdom(Poses.inOdom(4));
      }
      eventually(() -> robot.lastState().equals("offline"));
      ObjectNode pose = (ObjectNode) robot.on("/pose").get(0);
      assertThat(Schemas.violations("pose", pose)).isEmpty();
      assertThat(Schemas.violations("pose", pose.without("covariance"))).hasSize(1);
      assertThat(Schemas.violations("pose", robot.on("/odom").get(0))).isEmpty();
      assertThat(Schemas.violations("status", robot.on("/status").get(0))).isEmpty();
      JsonNode vda = robot.on(vdaTopic).get(0);
      assertThat(vda.toString())
          .startsWith(
              """
              {"headerId":4,"timestamp":"2023-11-14T22:13:32.469Z","version":"2.1.0",\
              "manufacturer":"Acme","serialNumber":"0001","agvPosition":{"x":1.204,"y":-0.377,\
              """)
          .contains("\"mapId\":\"map\",\"positionInitialized\":true")
          .endsWith("\"velocity\":{\"vx\":0.41,\"vy\":0.02,\"omega\":0.12}}");
      assertThat(vda.at("/agvPosition/theta").asDouble()).isCloseTo(Math.PI / 4, within(1e-12));
    }
  }

  @Test
  void vda5050Version3HasItsOwnNamesAndAnUnverifiedPoseIsNotLocalized() {
    assertThatThrownBy(() -> Vda5050.parse("vda5050/v3/Acme/Süd1/visualization"))
        .hasMessageContaining("ASCII");
    Vda5050 vda = Vda5050.parse("vda5050/v3/Acme/0001/visualization");
    JsonNode message = Json.parseObject(vda.write(Poses.inOdom(0), "hall"));
    assertThat(message.at("/mobileRobotPosition/localized").toString()).isEqualTo("false");
    assertThat(message.has("referenceStateHeaderId")).isTrue();
  }

  @Test
  void thePythonExamplePrintsStatesAndPoses() throws IOException {
    ProcessBuilder subscriber =
        Processes.python("install-appliance", Path.of("../examples/subscriber.py"));
    subscriber.command().addAll(0, Processes.command("timeout", 60).command());
    try (Mosquitto broker = new Mosquitto(folder).start();
        MqttLink link = open(broker.settings(), Delivery.LOSSLESS)) {
      link.publishStatus(status("localized"));
      subscriber.command().add("--port=" + broker.port());
      Process example = subscriber.redirectErrorStream(true).start();
      try (BufferedReader lines = example.inputReader(UTF_8)) {
        assertThat(lines.readLine()).isEqualTo("box-1 is localized");
        link.publishPose(Poses.inMap(0));
        assertThat(lines.readLine())
            .isEqualTo("box-1 localized at 1.204 -0.377 1.118 m, heading 45.0 deg, sigma 0.017 m");
        link.publishPose(Poses.coasting(1));
        assertThat(lines.readLine()).isEqualTo("box-1 coasting: do not steer by the pose");
      } finally {
        example.destroy();
      }
    }
  }
}

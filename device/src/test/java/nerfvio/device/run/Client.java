package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.Robot;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** What a robot sees of the box, and asks of it, through Mosquitto's own clients. */
public final class Client implements AutoCloseable {
  final Robot robot;

  public Client(Mosquitto broker, Object... login) throws IOException {
    robot = new Robot(broker.settings(), login);
  }

  /** The first status from now on that passes. It must fit the schema. */
  public JsonNode awaitStatus(Predicate<JsonNode> wanted) {
    int seen = robot.on("/status").size();
    Supplier<Optional<JsonNode>> found =
        () -> robot.on("/status").stream().skip(seen).filter(wanted).findFirst();
    eventually(() -> found.get().isPresent());
    JsonNode status = found.get().orElseThrow();
    assertThat(Schemas.violations("status", status)).isEmpty();
    return status;
  }

  JsonNode awaitState(String state, String reason) {
    return awaitStatus(
        status ->
            status.get("state").asText().equals(state)
                && status.path("reasons").toString().contains(reason));
  }

  /** Waits for so many more messages on {@code /pose} or {@code /odom}. */
  public void awaitMore(String topic, int count) {
    int seen = robot.on(topic).size();
    eventually(() -> robot.on(topic).size() >= seen + count);
  }

  List<PoseEstimate> poses(String topic) {
    return robot.on(topic).stream()
        .map(json -> PoseJson.parse(json.toString()).estimate())
        .toList();
  }

  PoseEstimate last(String topic) {
    List<PoseEstimate> poses = poses(topic);
    return poses.get(poses.size() - 1);
  }

  /** Sends a command, written with single quotes, and returns its reply. */
  public JsonNode ask(String fields) throws IOException {
    int seen = robot.on("/reply").size();
    robot.publish("nerfvio/box/command", "{\"id\":1," + fields.replace('\'', '"') + "}");
    eventually(() -> robot.on("/reply").size() > seen);
    return robot.on("/reply").get(seen);
  }

  public void order(String fields) throws IOException {
    assertThat(ask(fields).toString()).contains("\"ok\":true");
  }

  /** Every pose that claimed to be localized was within what that promises. */
  void assertNoWrongPose(Se3 imuFromChild) {
    assertThat(poses("/pose"))
        .filteredOn(pose -> pose.state() == LocalizationState.LOCALIZED)
        .isNotEmpty()
        .allSatisfy(
            pose -> {
              Se3 truth = Box.truth(pose).times(imuFromChild);
              assertThat(pose.parentFromChild().distanceTo(truth)).isLessThan(0.1);
              assertThat(pose.parentFromChild().angleToRad(truth)).isLessThan(Math.toRadians(2));
            });
  }

  @Override
  public void close() {
    robot.close();
  }
}

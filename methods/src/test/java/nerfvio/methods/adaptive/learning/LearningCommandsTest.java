package nerfvio.methods.adaptive.learning;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.device.run.Box;
import nerfvio.device.run.Client;
import nerfvio.drivers.mqtt.Mosquitto;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The learning commands, sent over MQTT to a running box. */
@Tag("live")
class LearningCommandsTest {
  @TempDir Path folder;

  @Test
  void learningIsStartedAndStoppedForEitherNetwork() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.run(
          broker,
          "--set=estimator=adaptive",
          "--set=adaptive.learn=imu",
          "--set=tracker.max_corners=60");
      client.awaitStatus(
          status ->
              status.at("/adaptive/imu/learning").asBoolean()
                  && !status.at("/adaptive/vision/learning").asBoolean());
      client.order("'command':'start_learning'");
      client.order("'command':'stop_learning','network':'imu'");
      client.awaitStatus(
          status ->
              !status.at("/adaptive/imu/learning").asBoolean()
                  && status.at("/adaptive/vision/learning").asBoolean());
      assertThat(client.ask("'command':'start_learning','network':'wheels'").toString())
          .contains("vision or imu");
      client.order("'command':'restore_weights'");
      client.awaitStatus(status -> !status.at("/adaptive/vision/learning").asBoolean());
      client.awaitMore("/odom", 30);
    }
  }
}

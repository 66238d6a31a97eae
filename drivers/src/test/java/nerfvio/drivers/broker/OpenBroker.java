package nerfvio.drivers.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a broker with no login, and closes the test's clients. */
abstract class OpenBroker {
  private final EmbeddedBroker embedded = EmbeddedBroker.startOnLoopback();
  private final List<RawClient> clients = new ArrayList<>();
  final Broker broker = embedded.broker();
  final int port = embedded.plainAddress().orElseThrow().getPort();

  RawClient stranger() throws IOException {
    RawClient client = new RawClient(port);
    clients.add(client);
    return client;
  }

  RawClient client(String id) throws IOException {
    return stranger().admitted(RawClient.CLEAN, id);
  }

  void publishAsBox(String topic, String text, int qos) throws InterruptedException {
    broker.publish(topic, text.getBytes(UTF_8), qos, topic.endsWith("status"));
  }

  @AfterEach
  void theBrokerHasSurvived() throws IOException {
    try (embedded) {
      assertThat(broker.watch().fault(Duration.ofMinutes(1))).isEmpty();
      for (RawClient client : clients) {
        client.close();
      }
    }
  }
}

package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.broker.RawClient.CLEAN;
import static nerfvio.drivers.mqtt.MqttLinkTest.BOX;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import nerfvio.drivers.broker.RawClient;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every command gets one reply, however many come and however long the reply is. */
@Tag("slow")
class CommandBurstTest {
  private final CommandDispatcher commands =
      new CommandDispatcher(
          List.of(
              new Command(
                  "pad",
                  true,
                  (request, reply) ->
                      reply.put("padding", "x".repeat(request.json().path("bytes").asInt())))));

  @Test
  void withTheOwnBroker() throws Exception {
    try (commands;
        EmbeddedBroker broker = EmbeddedBroker.startOnLoopback();
        MqttLink link =
            MqttLink.toOwn(broker, MqttSettings.DEFAULT, BOX, commands, new WheelInbox())) {
      checkBurst(link, EmbeddedBrokerTest.port(broker), 10_000);
      checkLongReplies(link, EmbeddedBrokerTest.port(broker));
    }
  }

  @Test
  void withMosquitto(@TempDir Path folder) throws Exception {
    try (commands;
        Mosquitto broker =
            new Mosquitto(
                    folder,
                    "allow_anonymous true",
                    "set_tcp_nodelay true",
                    "max_packet_size 131072")
                .start();
        MqttLink link =
            MqttLink.open(
                broker.settings(), BOX, Delivery.LIVE, Optional.of(commands), Optional.empty())) {
      eventually(() -> link.report().problem().isEmpty());
      checkBurst(link, broker.port(), 3000);
      checkLongReplies(link, broker.port());
    }
  }

  private static void checkBurst(MqttLink link, int port, int count) throws Exception {
    try (RawClient reader = new RawClient(port).admitted(CLEAN, "reader");
        RawClient sender = new RawClient(port).admitted(CLEAN, "sender")) {
      reader.subscribe(BOX.of("reply"), 1);
      FutureTask<Void> sending =
          new FutureTask<>(
              () -> {
                for (int id = 0; id < count; id++) {
                  sender.publish(0x32, BOX.of("command"), pad(id, 0));
                }
                return null;
              });
      FutureTask<Void> acknowledged =
          new FutureTask<>(
              () -> {
                for (int id = 0; id < count; id++) {
                  assertThat(sender.read().header()).isEqualTo(0x40);
                }
                return null;
              });
      new Thread(sending).start();
      new Thread(acknowledged).start();
      BitSet answered = new BitSet();
      for (int i = 0; i < count; i++) {
        JsonNode reply = Json.parseObject(reader.take().text());
        assertThat(reply.get("error").asText()).isIn("null", "busy; try again");
        answered.set(reply.get("id").asInt());
      }
      sending.get();
      acknowledged.get();
      assertThat(answered.cardinality()).isEqualTo(count);
      assertThat(reader.sync()).isEmpty();
    }
    assertThat(link.report().droppedReplies()).isZero();
  }

  private static void checkLongReplies(MqttLink link, int port) throws IOException {
    try (RawClient robot = new RawClient(port).admitted(CLEAN, "robot")) {
      robot.subscribe(BOX.of("reply"), 1).publish(0x30, BOX.of("command"), pad(1, 119_000));
      assertThat(Json.parseObject(robot.take().text()).get("padding").asText()).hasSize(119_000);

      robot.publish(0x30, BOX.of("command"), pad(2, 500_000));
      JsonNode refusal = Json.parseObject(robot.take().text());
      assertThat(Schemas.violations("reply", refusal)).isEmpty();
      assertThat(refusal.toString())
          .startsWith("{\"id\":2,\"ok\":false")
          .contains("has 501 kB, and mqtt.max_reply_kb allows 120");
    }
    assertThat(link.report().connections()).isEqualTo(1);
  }

  private static String pad(int id, int bytes) {
    return "{\"id\":" + id + ",\"command\":\"pad\",\"bytes\":" + bytes + "}";
  }
}

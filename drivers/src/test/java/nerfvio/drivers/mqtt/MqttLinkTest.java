package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class MqttLinkTest {
  static final Topics BOX = new Topics("box-1");

  @TempDir Path folder;
  private final AtomicLong seq = new AtomicLong();

  static MqttLink open(MqttSettings settings, Delivery delivery) {
    return MqttLink.open(settings, BOX, delivery, Optional.empty(), Optional.empty());
  }

  static ObjectNode status(String state) {
    return Json.newObject().put("state", state);
  }

  static void awaitProblem(MqttLink link, String words) {
    eventually(() -> link.report().problem().orElse("").contains(words));
  }

  @Test
  void aReplayDeliversEveryPoseAndEndsOffline() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Robot robot = new Robot(broker.settings())) {
      try (MqttLink link = open(broker.settings(), Delivery.LOSSLESS)) {
        link.publishStatus(status("odometry"));
        for (int i = 0; i < 400; i++) {
          link.publishOdom(Poses.inOdom(i));
          link.publishPose(Poses.inMap(i));
        }
      }
      eventually(() -> robot.lastState().equals("offline"));
      List<Long> all = LongStream.range(0, 400).boxed().toList();
      assertThat(robot.seqsOn("nerfvio/box-1/pose")).isEqualTo(all);
      assertThat(robot.seqsOn("nerfvio/box-1/odom")).isEqualTo(all);
      assertThat(robot.flagsOn("/pose")).containsOnly("00");
      try (Robot latecomer = new Robot(broker.settings())) {
        assertThat(latecomer.lastState()).isEqualTo("offline");
        assertThat(latecomer.flagsOn("nerfvio/box-1/status")).containsExactly("11");
        assertThat(latecomer.on("/pose")).isEmpty();
      }
    }
  }

  @Test
  void findsABrokerThatStartsLateAndAgainAfterItIsKilled() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder);
        MqttLink link = open(broker.settings(), Delivery.LIVE)) {
      link.publishStatus(status("localized"));
      for (int outage = 0; outage < 2; outage++) {
        awaitProblem(link, "refused");
        long sent = link.report().sentPoses();
        for (int i = 0; i < 10_000; i++) {
          link.publishPose(Poses.inMap(seq.getAndIncrement()));
        }
        assertThat(seq.get() - sent - link.report().droppedPoses()).isEqualTo(Outbox.CAPACITY);
        try (Robot robot = new Robot(broker.start().settings())) {
          publishUntilReceived(link, robot);
          assertThat(robot.lastState()).isEqualTo("localized");
        }
        eventually(() -> link.report().sentPoses() + link.report().droppedPoses() == seq.get());
        broker.signal("KILL");
      }
    }
  }

  @Test
  void posesForAFrozenBrokerAreNeverDelivered() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Robot robot = new Robot(broker.settings());
        MqttLink link = open(broker.settings(), Delivery.LIVE)) {
      publishUntilReceived(link, robot);
      link.publishStatus(status("localized"));
      eventually(() -> robot.lastState().equals("localized") && robot.publish("settle", "{}"));
      broker.signal("STOP");
      eventually(
          () -> {
            link.publishOdom(Poses.inOdom(seq.getAndIncrement()));
            return link.report().problem().isPresent();
          });
      assertThat(link.report().problem().orElseThrow()).endsWith("does not answer");
      broker.signal("CONT");
      publishUntilReceived(link, robot);
      assertThat(robot.on("/odom")).isEmpty();
      eventually(() -> robot.lastState().equals("localized"));
    }
  }

  @Test
  void theWillSaysOfflineAfterKill9() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Robot robot = new Robot(broker.settings())) {
      Process box = Processes.java(Box.class, broker.settings().url().orElseThrow()).start();
      try {
        eventually(() -> robot.lastState().equals("localized"));
      } finally {
        box.destroyForcibly();
      }
      eventually(() -> robot.lastState().equals("offline"));
      try (Robot latecomer = new Robot(broker.settings())) {
        assertThat(latecomer.lastState()).isEqualTo("offline");
      }
    }
  }

  @Test
  void aServerThatHangsUpAtOnceLeavesNoThreadBehind() throws IOException {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        MqttLink link =
            MqttLink.open(
                MqttSettings.DEFAULT.withUrl("mqtt://127.0.0.1:" + server.getLocalPort()),
                new Topics("hung-up"),
                Delivery.LIVE,
                Optional.empty(),
                Optional.empty())) {
      server.accept().close();
      eventually(() -> !link.report().problem().equals(Optional.of("connecting")));
    }
    eventually(
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().contains("hung-up")));
  }

  private void publishUntilReceived(MqttLink link, Robot robot) {
    long first = seq.get();
    eventually(
        () -> {
          link.publishPose(Poses.inMap(seq.getAndIncrement()));
          return robot.seqsOn("/pose").stream().anyMatch(received -> received >= first);
        });
  }

  /** A process to kill. */
  static final class Box {
    public static void main(String[] arguments) throws InterruptedException {
      open(MqttSettings.DEFAULT.withUrl(arguments[0]), Delivery.LIVE)
          .publishStatus(status("localized"));
      Thread.sleep(PATIENCE.toMillis());
    }
  }
}

package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import nerfvio.device.Invocation;
import nerfvio.drivers.Processes;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Simulation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole process, while its broker or its disk fails. */
@Tag("live")
class OutputFaultsTest {
  @TempDir Path folder;

  @Test
  void posesGoOnWhileTheBrokerIsAbsentRefusingKilledOrFrozen() throws IOException {
    Path accounts = folder.resolve("accounts");
    Processes.run("mosquitto_passwd", "-b", "-c", accounts, "box", "right");
    Path password = Files.writeString(folder.resolve("password"), "wrong\n");
    Object[] login = {"-u", "box", "-P", "right"};
    try (Mosquitto broker = new Mosquitto(folder, "password_file " + accounts);
        Box box = new Box(folder)) {
      box.run(
          broker,
          "--set=mqtt.username=box",
          "--set=mqtt.password_file=" + password,
          "--log",
          logs());
      awaitFrames(60);
      broker.start();
      eventually(
          () -> box.output().toLowerCase(Locale.ROOT).matches("(?s).*(authoriz|password|login).*"));
      try (Client client = new Client(broker, login)) {
        long outageNs = awaitFrames(30);
        Files.writeString(password, "right\n");
        assertFreshPoses(client, outageNs);
      }

      broker.kill();
      long killedNs = awaitFrames(60);
      broker.start();
      try (Client client = new Client(broker, login)) {
        assertFreshPoses(client, killedNs);

        broker.signal("STOP");
        long frozenNs = awaitFrames(120);
        int seen = client.poses("/odom").size();
        broker.signal("CONT");
        eventually(() -> Box.tripNs(client.last("/odom")) > frozenNs);
        // The poses that were on their way when it froze may still come, but no more.
        assertThat(
                client.poses("/odom").stream()
                    .skip(seen)
                    .filter(pose -> Box.tripNs(pose) < frozenNs - Nanos.ofSeconds(0.5)))
            .hasSizeLessThan(15);
        JsonNode status = client.awaitStatus(now -> now.has("dropped_poses"));
        assertThat(status.get("dropped_poses").asLong()).isGreaterThan(100);
        assertThat(client.last("/odom").resetCounter()).isZero();
      }
    }
  }

  @Test
  void afterKill9TheWillSaysOfflineAndTheLogLacksUnderASecond() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.run(broker, "--log", logs());
      client.awaitMore("/odom", 120);
      box.kill();
      eventually(() -> client.robot.lastState().equals("offline"));

      Path out = folder.resolve("replay");
      Invocation.nerfvio("run", logs().resolve("nerfvio-000001-run.mcap"), "--out", out)
          .assertSuccess();
      List<String> replayed = Files.readAllLines(out.resolve("poses.jsonl"));
      long endNs = PoseJson.parse(replayed.get(replayed.size() - 1)).estimate().stampNs();
      assertThat(client.last("/odom").stampNs() - endNs).isLessThan(Nanos.ofSeconds(1));
    }
  }

  @Test
  void posesGoOnWhenTheDiskIsFull() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      Files.createDirectory(logs());
      box.start(
          UsbPort.EMPTY_USB + "\nmount -t tmpfs -o size=1m none \"$1/logs\"",
          box.command("run", "--log", logs(), "--mqtt", broker.settings().url().orElseThrow()));
      client.awaitStatus(
          status ->
              status.at("/log/problem").asText().contains("space")
                  && status.get("free_disk_mb").asLong() == 0);
      client.awaitMore("/odom", 30);
    }
  }

  private Path logs() {
    return folder.resolve("logs");
  }

  private static void assertFreshPoses(Client client, long outageNs) {
    client.awaitMore("/odom", 10);
    assertThat(Box.tripNs(client.poses("/odom").get(0)))
        .isGreaterThan(outageNs - Nanos.ofSeconds(0.5));
  }

  /** With no broker, the log shows that frames go on. Returns the trip's time at the newest. */
  private long awaitFrames(int count) {
    eventually(this::hasLoggedFrame);
    long untilNs = newestLoggedNs() + count * 33_000_000L;
    eventually(
        () -> {
          Thread.sleep(500);
          return newestLoggedNs() > untilNs;
        });
    return untilNs - Simulation.START_NS;
  }

  /** A log cannot be opened until its first chunk is whole. */
  private boolean hasLoggedFrame() {
    try {
      return newestLoggedNs() > 0;
    } catch (BadInputException notYet) {
      return false;
    }
  }

  private long newestLoggedNs() {
    try (SensorSource log =
        Recordings.open(
            logs().resolve("nerfvio-000001-run.mcap"), List.of(), InputSettings.DEFAULT)) {
      long newestNs = 0;
      for (SensorSample sample = log.next(); sample != null; sample = log.next()) {
        newestNs = sample.stampNs();
      }
      return newestNs;
    }
  }
}

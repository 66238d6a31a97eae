package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import javax.management.JMException;
import javax.management.ObjectName;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The link's pauses are noted and skipped, so that minutes without a broker pass in a moment. */
@Tag("slow")
class LongOutageTest {
  private static final int ATTEMPTS = 100;

  @TempDir Path folder;
  private final Backoff backoff = new Backoff();
  private final List<Duration> pauses = new CopyOnWriteArrayList<>();
  private final Semaphore retries = new Semaphore(0);

  @Test
  void anOutageHoldsNoMemoryAndEndsAfterOnePauseOfTwoSecondsAtMost() throws Exception {
    long connectionsBefore = countLive(Connection.class);
    long messagesBefore = countLive(Outgoing.class);
    try (Mosquitto broker = new Mosquitto(folder);
        MqttLink link =
            MqttLink.open(
                broker.settings(),
                MqttLinkTest.BOX,
                Delivery.LIVE,
                Optional.empty(),
                Optional.empty(),
                this::awaitRetry)) {
      for (int seq = 0; seq < 100 * ATTEMPTS; seq++) {
        link.publishPose(Poses.inMap(seq));
        link.publishStatus(MqttLinkTest.status("localized"));
      }
      retries.release(ATTEMPTS - 1);
      eventually(() -> pauses.size() == ATTEMPTS);
      eventually(() -> countLive(Connection.class) <= connectionsBefore + 1);
      assertThat(countLive(Outgoing.class))
          .isBetween((long) Outbox.CAPACITY, messagesBefore + Outbox.CAPACITY + 1);

      try (Robot robot = new Robot(broker.start().settings())) {
        retries.release();
        eventually(
            () -> {
              link.publishOdom(Poses.inOdom(0));
              return !robot.on("/odom").isEmpty();
            });
        assertThat(pauses).hasSize(ATTEMPTS).allMatch(pause -> pause.toMillis() <= 2000);
        assertThat(pauses)
            .as("the pauses grow")
            .contains(Duration.ofMillis(250), Duration.ofSeconds(2));
      }
    } finally {
      retries.release(ATTEMPTS);
    }
  }

  private Duration awaitRetry(Duration attempt) {
    pauses.add(backoff.apply(attempt));
    retries.acquireUninterruptibly();
    return Duration.ZERO;
  }

  /** The JVM collects its garbage first. */
  private static long countLive(Class<?> type) throws JMException {
    Object histogram =
        ManagementFactory.getPlatformMBeanServer()
            .invoke(
                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                "gcClassHistogram",
                new Object[] {new String[0]},
                new String[] {String[].class.getName()});
    return histogram
        .toString()
        .lines()
        .filter(line -> line.endsWith(" " + type.getName()))
        .mapToLong(line -> Long.parseLong(line.strip().split(" +", -1)[1]))
        .sum();
  }
}

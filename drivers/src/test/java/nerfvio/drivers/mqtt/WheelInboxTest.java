package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Test;

class WheelInboxTest {
  private static final String TWIST =
      "'linear_velocity':{'x':0.5,'y':0,'z':0},'angular_velocity':{'x':0,'y':0,'z':-0.25}";
  private static final long NOW_NS = 7_000_000_000L;
  private static final long WALL_NS = 1_700_000_000_300_000_000L;

  private final WheelInbox inbox = new WheelInbox();

  @Test
  void aStampGoesFromThePublishedClockToTheImus() {
    String stamped = stamped(1_700_000_000, 100_000_000);
    for (String text : List.of(stamped, "{" + TWIST + "}")) {
      assertThat(Schemas.violations("wheel", Json.parseObject(text.replace('\'', '"')))).isEmpty();
      send(text);
    }

    assertThat(poll())
        .isEqualTo(new WheelSample(6_800_000_000L, Vec3.X.times(0.5), new Vec3(0, 0, -0.25)));
    assertThat(poll().stampNs()).isEqualTo(NOW_NS);
    assertThat(poll()).isNull();
    assertThat(inbox.skipped()).isEmpty();
  }

  @Test
  void malformedMessagesAreCounted() {
    List<String> bad =
        List.of(
            "[",
            "{'linear_velocity':0.5}",
            "{" + TWIST.replace("0.5", "1e999") + "}",
            "{" + TWIST.replace("0.5", "500") + "}",
            "{'stamp':1700000000.1," + TWIST + "}",
            stamped(Long.MIN_VALUE, 0),
            "{" + TWIST + " ".repeat(5000) + "}");
    bad.forEach(this::send);

    assertThat(poll()).isNull();
    assertThat(inbox.skipped()).isEqualTo(Map.of("bad_wheel_sample", (long) bad.size()));
  }

  @Test
  void aWrongStampCostsOnlyItsOwnMessage() {
    send(stamped(1_800_000_000, 0));
    send(stamped(12, 0));
    send(stamped(1_700_000_000, 200_000_000));
    send(stamped(1_700_000_000, 100_000_000));

    assertThat(poll().stampNs()).isEqualTo(6_900_000_000L);
    assertThat(poll()).isNull();
    assertThat(inbox.skipped())
        .isEqualTo(Map.of("mistimed_wheel_sample", 2L, "out_of_order_wheel_sample", 1L));
  }

  @Test
  void aFloodPushesOutTheOldest() {
    for (int i = 0; i < WheelInbox.MAX_WAITING + 10; i++) {
      send(stamped(1_700_000_000, i));
    }

    assertThat(poll().stampNs()).isEqualTo(6_700_000_010L);
    assertThat(inbox.skipped()).isEqualTo(Map.of("surplus_wheel_sample", 10L));
  }

  private static String stamped(long seconds, long nanos) {
    return "{'stamp':{'sec':" + seconds + ",'nanosec':" + nanos + "}," + TWIST + "}";
  }

  private void send(String text) {
    inbox.accept(text.replace('\'', '"').getBytes(UTF_8));
  }

  private WheelSample poll() {
    return inbox.poll(NOW_NS, WALL_NS);
  }
}

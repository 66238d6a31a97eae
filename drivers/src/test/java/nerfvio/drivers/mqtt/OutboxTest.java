package nerfvio.drivers.mqtt;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.Stream;
import nerfvio.drivers.mqtt.Outgoing.Kind;
import org.junit.jupiter.api.Test;

class OutboxTest {
  @Test
  void aReplyKeepsItsPlaceAmongThePoses() {
    Outbox outbox = new Outbox(Duration.ZERO);
    outbox.addPose(new Outgoing(Kind.POSE, "before", () -> "", 1));
    outbox.addReply(new Outgoing(Kind.REPLY, "reply", () -> "", 2));
    outbox.addPose(new Outgoing(Kind.POSE, "after", () -> "", 3));

    assertThat(Stream.generate(() -> outbox.take(Duration.ZERO).topic()).limit(3))
        .containsExactly("before", "reply", "after");
  }

  @Test
  void aFullOutboxDropsAndCountsItsOldestMessages() {
    Outbox outbox = new Outbox(Duration.ZERO);
    for (int i = 0; i < Outbox.CAPACITY + 3; i++) {
      outbox.addPose(new Outgoing(Kind.POSE, "pose" + i, () -> "", 2L * i));
      outbox.addReply(new Outgoing(Kind.REPLY, "reply" + i, () -> "", 2L * i + 1));
    }

    assertThat(outbox.droppedPoses()).isEqualTo(3);
    assertThat(outbox.droppedReplies()).isEqualTo(3);
    assertThat(Stream.generate(() -> outbox.take(Duration.ZERO).topic()).limit(2))
        .containsExactly("pose3", "reply3");
  }
}

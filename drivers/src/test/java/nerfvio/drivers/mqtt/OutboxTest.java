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

    assertThat(Stream.generate(() -> outbox.take(Duration.ZERO, true).topic()).limit(3))
        .containsExactly("before", "reply", "after");
  }

  @Test
  void aPoseWaitsBehindOneReplyAtMost() {
    Outbox outbox = new Outbox(Duration.ZERO);
    for (int i = 0; i < 3; i++) {
      outbox.addReply(new Outgoing(Kind.REPLY, "reply" + i, () -> "", i));
    }
    outbox.addPose(new Outgoing(Kind.POSE, "pose", () -> "", 9));

    assertThat(Stream.generate(() -> outbox.take(Duration.ZERO, true).topic()).limit(3))
        .containsExactly("reply0", "pose", "reply1");
    assertThat(outbox.take(Duration.ZERO, false)).isNull();
  }

  @Test
  void aFullOutboxDropsAndCountsItsOldestMessages() {
    Outbox outbox = new Outbox(Duration.ZERO);
    String share =
        " ".repeat((int) Outbox.REPLY_BYTES / Outbox.CAPACITY - Outbox.REPLY_OVERHEAD_BYTES);
    for (int i = 0; i < Outbox.CAPACITY + 3; i++) {
      outbox.addPose(new Outgoing(Kind.POSE, "pose" + i, () -> "", 2L * i));
      outbox.addReply(new Outgoing(Kind.REPLY, "reply" + i, () -> share, 2L * i + 1));
    }

    assertThat(outbox.droppedPoses()).isEqualTo(3);
    assertThat(outbox.droppedReplies()).isEqualTo(3);
    assertThat(Stream.generate(() -> outbox.take(Duration.ZERO, true).topic()).limit(2))
        .containsExactly("pose3", "reply3");
  }
}

package nerfvio.drivers.threads;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SharedQueueTest {
  private final SharedQueue<String> queue =
      new SharedQueue<>(4, item -> item.startsWith("frame"), 2);

  @Test
  void aLargeItemDisplacesTheOldestLargeOneUntilTheWholeQueueIsFull() {
    List<String> dropped = new ArrayList<>();
    Stream.of("imu1", "frame1", "frame2", "frame3", "imu2", "imu3")
        .forEach(item -> queue.addDroppingOldest(item, dropped::add));

    assertThat(dropped).containsExactly("frame1", "imu1");
    assertThat(queue.dropped()).isEqualTo(2);
    assertThat(Stream.generate(queue::poll).limit(4))
        .containsExactly("frame2", "frame3", "imu2", "imu3");
  }

  @Test
  void offerDropsAndCountsTheNewItem() {
    assertThat(Stream.of("frame1", "frame2", "frame3", "imu1", "imu2", "imu3").map(queue::offer))
        .containsExactly(true, true, false, true, true, false);
    assertThat(queue.dropped()).isEqualTo(2);
  }

  @Test
  void putWaitsForRoomAndDropsNothing() throws Exception {
    List.of("frame1", "frame2").forEach(queue::offer);
    Future<Boolean> large = blockedPut("frame3");
    assertThat(queue.take()).isEqualTo("frame1");
    assertThat(large.get()).isTrue();

    List.of("imu1", "imu2").forEach(queue::offer);
    Future<Boolean> small = blockedPut("imu3");
    assertThat(queue.take()).isEqualTo("frame2");
    assertThat(small.get()).isTrue();
    assertThat(queue.dropped()).isZero();
  }

  @Test
  void closingReleasesAProducerAndKeepsWhatIsQueued() throws Exception {
    assertThat(queue.poll(1_000_000)).isNull();
    List.of("frame1", "frame2").forEach(queue::offer);
    Future<Boolean> put = blockedPut("frame3");

    queue.close();

    assertThat(put.get()).isFalse();
    assertThat(queue.take()).isEqualTo("frame1");
    assertThat(queue.take()).isEqualTo("frame2");
    assertThat(queue.take()).isNull();
  }

  private Future<Boolean> blockedPut(String item) {
    FutureTask<Boolean> put = new FutureTask<>(() -> queue.put(item));
    Thread producer = new Thread(put);
    producer.start();
    eventually(() -> producer.getState() == Thread.State.WAITING);
    return put;
  }
}

package nerfvio.estimator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class BoundedQueueTest {
  private final BoundedQueue<Integer> queue = new BoundedQueue<>(3);

  @Test
  void aFullQueueDropsTheOldestOrTheNewItemAndCountsBoth() {
    List.of(1, 2, 3).forEach(item -> assertThat(queue.addDroppingOldest(item)).isNull());
    assertThat(queue.dropped()).isZero();

    assertThat(queue.addDroppingOldest(4)).isEqualTo(1);
    assertThat(queue.offer(5)).isFalse();

    assertThat(queue.stream()).containsExactly(2, 3, 4);
    assertThat(queue.dropped()).isEqualTo(2);
  }

  @Test
  void itemsThatWereUsedDoNotCountAsDropped() {
    List.of(1, 2, 3).forEach(queue::offer);

    assertThat(queue.poll()).isEqualTo(1);
    queue.removeAll(List.of(2));
    assertThat(queue.dropped()).isZero();

    queue.dropIf(item -> item == 3);
    assertThat(queue.isEmpty()).isTrue();
    assertThat(queue.dropped()).isEqualTo(1);
  }
}

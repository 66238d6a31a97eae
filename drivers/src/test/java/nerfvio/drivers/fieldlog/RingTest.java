package nerfvio.drivers.fieldlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RingTest {
  private static final long PERIOD_NS = 10_000_000;

  /**
   * The cases are a ring that is full by time, one that is full by bytes, and messages that are
   * larger than a page.
   */
  @ParameterizedTest
  @CsvSource({"2000000, 500, 10000, 3001", "400000, 500, 10000, 1050", "400000, 150000, 100, 2"})
  void theRingHoldsTheNewestMessagesWithinItsLimits(
      long capacityBytes, int longest, int count, int fewest) {
    List<Channel> channels = List.of(Channel.values());
    Random random = new Random(1);
    Ring ring = new Ring(capacityBytes);
    List<Entry> all = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      byte[] data = new byte[random.nextInt(longest)];
      random.nextBytes(data);
      all.add(new Entry(channels.get(i % channels.size()), i * PERIOD_NS, data));
      ring.add(all.get(i));
    }

    List<Entry> kept = ring.content();

    assertThat(kept).hasSizeBetween(fewest, 3001);
    assertThat(LogFiles.weightOf(kept)).isLessThanOrEqualTo(capacityBytes);
    for (int i = 0; i < kept.size(); i++) {
      Entry added = all.get(count - kept.size() + i);
      assertThat(kept.get(i).channel()).isEqualTo(added.channel());
      assertThat(kept.get(i).stampNs()).isEqualTo(added.stampNs());
      assertThat(kept.get(i).data()).isEqualTo(added.data());
    }
  }
}

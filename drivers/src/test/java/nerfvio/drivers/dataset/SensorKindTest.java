package nerfvio.drivers.dataset;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SensorKindTest {
  private static final int COUNT = 2000;
  private static final long PERIOD_NS = 5_000_000;

  private record Tick(int index, long stampNs) {}

  private static final SensorKind<Tick> TICKS =
      new SensorKind<>(
          "tick",
          200,
          Tick::stampNs,
          (old, stampNs) -> new Tick(old.index(), stampNs),
          Tick::equals);

  private final SkipCounter skips = SkipCounter.silent();

  @ParameterizedTest
  @CsvSource({
    "500, 1, 4295",
    "500, 3, 4295",
    "500, 400, 4295",
    "500, 3, 0.05",
    "500, 100, 0.2",
    "0, 3, 4295",
    "0, 3, 0.5",
    "0, 5, -4295",
    "2, 3, 4295",
    "1997, 3, 4295",
    "500, 5, -4295"
  })
  void skipsOnlyTheRunOfOutlierStamps(int first, int count, double leadS) {
    List<Tick> repaired =
        repair(i -> trueNs(i) + (i >= first && i < first + count ? (long) (leadS * 1e9) : 0));
    assertThat(repaired)
        .isEqualTo(
            ticks(SensorKindTest::trueNs).stream()
                .filter(tick -> tick.index() < first || tick.index() >= first + count)
                .toList());
    assertThat(skips.counts()).isEqualTo(Map.of("out_of_order_tick", (long) count));
  }

  @ParameterizedTest
  @CsvSource({"100, 0.4", "500, 3600", "1995, 30"})
  void aPauseSkipsNothing(int first, double pauseS) {
    assertUntouched(i -> trueNs(i) + (i >= first ? (long) (pauseS * 1e9) : 0));
  }

  @Test
  void aStaleStampAfterAPauseDoesNotMakeItAJump() {
    assertThat(repair(i -> trueNs(i == 520 ? 505 : i < 500 ? i : i + 200))).hasSize(COUNT - 1);
  }

  @Test
  void jitterAndBurstsOfKeyframesAreNotBatches() {
    assertUntouched(i -> trueNs(i) - (i % 10 == 5 ? PERIOD_NS - 1000 : 0));
    assertUntouched(i -> i / 4 * 900_000_000L + i % 4 * 33_000_000L);
  }

  @Test
  void spreadsTheBurstAfterAStall() {
    assertThat(repair(i -> i > 900 && i <= 920 ? trueNs(920) - (920 - i) * 100L : trueNs(i)))
        .isEqualTo(ticks(SensorKindTest::trueNs));
    assertThat(skips.warnings()).singleElement().asString().contains("batches of 20");
  }

  private void assertUntouched(IntToLongFunction stampNs) {
    assertThat(repair(stampNs)).isEqualTo(ticks(stampNs));
    assertThat(skips.warnings()).isEmpty();
  }

  private List<Tick> repair(IntToLongFunction stampNs) {
    Iterator<Tick> stored = ticks(stampNs).iterator();
    return TICKS
        .inOrder(Cursor.of(() -> stored.hasNext() ? stored.next() : null, () -> {}), "test", skips)
        .drain();
  }

  private static List<Tick> ticks(IntToLongFunction stampNs) {
    return IntStream.range(0, COUNT).mapToObj(i -> new Tick(i, stampNs.applyAsLong(i))).toList();
  }

  private static long trueNs(int index) {
    return 1_700_000_000_000_000_000L + index * PERIOD_NS;
  }
}

package nerfvio.device.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CpuShortageTest {
  private final CpuShortage shortage = new CpuShortage();

  @Test
  void halfACoreIsEnoughAndAMomentWithNoneIsNoShortage() {
    assertThat(changesIn(10, 0.5) + changesIn(0.2, 0) + changesIn(2, 0.9)).isZero();
  }

  @Test
  void aShortageBeginsWithinASecondAndEndsOnlyAfterSecondsOfPlenty() {
    assertThat(changesIn(1, 0.1)).isOne();
    assertThat(changesIn(30, 0.5) + changesIn(4, 1) + changesIn(1, 0.5) + changesIn(4, 1)).isZero();
    assertThat(shortage.isShort()).isTrue();

    assertThat(changesIn(2, 1)).isOne();
    assertThat(shortage.isShort()).isFalse();
  }

  private long changesIn(double seconds, double share) {
    return IntStream.range(0, (int) (20 * seconds))
        .filter(frame -> shortage.add(50_000_000, (long) (share * 50_000_000)))
        .count();
  }
}

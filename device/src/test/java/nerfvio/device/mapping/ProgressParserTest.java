package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import nerfvio.models.map.MapBuilder;
import org.junit.jupiter.api.Test;

class ProgressParserTest {
  private long nowS;

  /** The path's first stage is 15% of a build. */
  @Test
  void theTimeLeftIsThatOfAllStagesAndCountsDown() {
    ProgressParser parser = new ProgressParser(0, () -> nowS * 1_000_000_000);
    assertThat(parser.timeLeft()).isEmpty();
    nowS = 75;
    parser.read("[path 1/2] Following the camera: 50%, 75 s left in this stage");

    assertThat(leftS(parser)).isCloseTo(925, within(1L));
    nowS += 25;
    assertThat(leftS(parser)).isCloseTo(900, within(1L));
    nowS += 5000;
    assertThat(leftS(parser)).isZero();
  }

  /** Apart from an hour of training, this build takes 766 s. */
  @Test
  void aTrainingOfASetLengthIsCountedAsSet() {
    ProgressParser parser = new ProgressParser(3600, () -> nowS * 1_000_000_000);
    nowS = 150;
    parser.read("[path 1/2] Following the camera: done in 150 s");
    assertThat(leftS(parser)).isCloseTo(3600 + 766 - 150, within(2L));

    nowS = 540 + 1800;
    parser.read("[4/5] Training the field: 50%, 99 s left");
    assertThat(leftS(parser)).isCloseTo(3600 + 766 - nowS, within(2L));
  }

  private static long leftS(ProgressParser parser) {
    return parser.timeLeft().orElseThrow().toSeconds();
  }

  @Test
  void progressRisesThroughEveryStageOfEveryTile() {
    StringWriter text = new StringWriter();
    try (BuildProgress progress = BuildProgress.to(new PrintWriter(text))) {
      for (int tile = 0; tile < 2; tile++) {
        progress.began(tile, 2);
        for (MapBuilder.Stage stage : MapBuilder.Stage.values()) {
          progress.advanced(stage, 1, OptionalDouble.empty());
        }
      }
    }
    ProgressParser parser = new ProgressParser(0, System::nanoTime);
    List<Double> shares = new ArrayList<>();
    for (String line :
        ("[path 1/2] Following the camera: 40%, 9 s left\n" + text).lines().toList()) {
      parser.read(line);
      shares.add(parser.share());
    }

    assertThat(shares).isSorted().allMatch(share -> share > 0 && share < 1);
    assertThat(Set.copyOf(shares)).hasSize(11);
  }
}

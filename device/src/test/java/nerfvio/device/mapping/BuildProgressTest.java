package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.OptionalDouble;
import nerfvio.models.map.MapBuilder.Stage;
import org.junit.jupiter.api.Test;

class BuildProgressTest {
  private long nowS;

  /** Each tile takes 1000 s, and the first two of five come from an interrupted build. */
  @Test
  void theTimeLeftIsThatOfAllTilesStillToBuild() {
    StringWriter text = new StringWriter();
    BuildProgress progress =
        new BuildProgress(new PrintWriter(text), false, () -> nowS * 1_000_000_000);
    progress.began(0, 5);
    progress.began(1, 5);
    progress.began(2, 5);
    nowS = 1000;
    progress.advanced(Stage.TRAINING_PROPOSERS, 1, OptionalDouble.empty());
    progress.began(3, 5);
    progress.advanced(Stage.TRAINING_FIELD, 0, OptionalDouble.empty());
    nowS += 550;
    progress.advanced(Stage.TRAINING_FIELD, 0.5, OptionalDouble.empty());

    assertThat(text.toString()).endsWith("50%, 24 min 10 s left\n");
  }
}

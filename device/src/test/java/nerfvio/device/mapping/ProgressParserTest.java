package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import nerfvio.models.map.MapBuilder;
import org.junit.jupiter.api.Test;

class ProgressParserTest {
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
    ProgressParser parser = new ProgressParser();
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

package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class PretrainCommandTest {
  @TempDir Path folder;

  @Test
  void pretrainingGivesTheSameWeightsTwiceAndDamagedOnesAreRefused() throws IOException {
    Path first = folder.resolve("first.nvweights");
    Path second = folder.resolve("second.nvweights");
    for (Path out : List.of(first, second)) {
      nerfvio("pretrain", "--out", out, "--rooms=1", "--views=2", "--steps=20").assertSuccess();
    }
    assertThat(first).hasSameBinaryContentAs(second);
    Path trip = folder.resolve("trip");
    nerfvio("simulate", "--out", trip, "--seconds=1", "--downsample=4").assertSuccess();
    Files.write(first, Arrays.copyOf(Files.readAllBytes(first), 5000));
    nerfvio("run", trip, "--set=estimator=adaptive", "--set=adaptive.weights=" + first)
        .assertBadInput(first.toString(), "damaged", "--restore");
    nerfvio("adapt", trip, "--out", second, "--set=adaptive.weights=" + first)
        .assertBadInput("damaged");
    assertThat(nerfvio("adapt", trip, "--out", second).assertSuccess().out())
        .contains("left as it was");
    nerfvio("info", second).assertSuccess();
    nerfvio("adapt", "--out", second).assertBadInput("a recording or --restore");
    nerfvio("adapt", trip, "--out", trip.resolve("imu.yaml")).assertBadInput("not weights");
  }
}

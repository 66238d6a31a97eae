package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.lab.integrity.Trials;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BenchIntegrityCommandTest {
  @TempDir Path folder;

  @Test
  @Tag("slow")
  void aTrialReplaysAloneAsItRanAfterAnotherWithTheSameStart() throws IOException {
    Path map = Trials.mapFile();
    nerfvio("bench", "integrity", "--map", map, "--only=26", "--out", folder.resolve("alone"))
        .assertSuccess();
    String out =
        nerfvio("bench", "integrity", "--map", map, "--only=26,26", "--out", folder)
            .assertSuccess()
            .out();

    assertThat(out).contains("--seed 1 --only 26  # ", "| map_stall | 2 | 2 | 0 | 0 |");
    assertThat(folder.resolve("1-26.tsv"))
        .hasSameTextualContentAs(folder.resolve("alone/1-26.tsv"))
        .content()
        .contains("\tlocalized\t", "\tcoasting\t");
  }

  @Test
  @Tag("slow")
  void aRecordingIsGradedInItsTruthsFrame() throws IOException {
    Path trip = folder.resolve("trip");
    nerfvio(
            "simulate",
            "--out",
            trip,
            "--trip=revisit",
            "--seconds=9",
            "--moving-start",
            "--downsample=4")
        .assertSuccess();
    Path truth = trip.resolve("groundtruth.txt");
    Path moved = folder.resolve("moved.txt");
    Files.write(
        moved,
        PoseFiles.read(truth).in(new Se3(So3.exp(Vec3.Z), Vec3.X)).poses().stream()
            .map(PoseFiles::tumLine)
            .toList());

    assertThat(
            nerfvio(
                    "bench",
                    "integrity",
                    trip,
                    "--map",
                    Trials.mapFile(),
                    "--truth",
                    moved,
                    "--align-with",
                    moved,
                    truth,
                    "--lead=2",
                    "--kinds=none",
                    "--count=1")
                .assertSuccess()
                .out())
        .contains("| none | 1 | 1 | 0 | 0 | 100.0 |");
  }

  @Test
  void badOptionsAreRefusedBeforeAnyMapIsBuilt() {
    nerfvio("bench", "integrity", "--only=99").assertBadInput("no trial has the number 99");
    nerfvio("bench", "integrity", "--count=0").assertBadInput("--count must be");
    nerfvio("bench", "integrity", folder).assertBadInput("needs --map and --truth");
  }
}

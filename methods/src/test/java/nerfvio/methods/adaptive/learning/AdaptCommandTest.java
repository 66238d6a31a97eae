package nerfvio.methods.adaptive.learning;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import nerfvio.device.Graded;
import nerfvio.device.SmallMap;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Site;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The adaptive estimator, as a user calls it. */
@Tag("slow")
class AdaptCommandTest {
  @TempDir Path folder;

  @Test
  void whatIsLearnedIsWrittenAndUsedAndCanBeRestored() throws IOException {
    Path walk =
        simulate(
            "walk",
            Scenario.of(Trip.SURVEY, 16).at(Site.WORKSHOP).withMovingStart().withDownsampling(3));
    Path weights = folder.resolve("site.nvweights");
    assertThat(nerfvio("adapt", walk, "--out", weights, "--passes=1").assertSuccess().err())
        .contains("vision: held-out loss", "imu: held-out loss");
    assertThat(nerfvio("info", weights).assertSuccess().out()).contains("vision 1");
    Graded tuned = run(walk, "--end=3", "--set=adaptive.weights=" + weights);
    assertThat(tuned.accuracy().aligned().rmsM())
        .isLessThan(0.05)
        .isNotEqualTo(run(walk, "--end=3").accuracy().aligned().rmsM());
    assertThat(nerfvio("adapt", "--restore", "--out", weights).assertSuccess().out())
        .contains("vision 0, imu 0");
  }

  @Test
  void itLocalizesInAMap() throws IOException {
    Graded run =
        run(
            simulate("trip", Scenario.of(Trip.REVISIT, 4).withMovingStart().withDownsampling(2)),
            "--map=" + SmallMap.file());
    assertThat(run.poses())
        .hasSizeGreaterThan(80)
        .allMatch(pose -> pose.state() == LocalizationState.LOCALIZED);
    assertThat(run.worstErrorM()).isLessThan(0.02);
  }

  private Path simulate(String name, Scenario scenario) {
    return SimulatedRecording.write(folder.resolve(name), scenario);
  }

  private Graded run(Path trip, String... options) throws IOException {
    Path out = Files.createTempDirectory(folder, "result");
    nerfvio(
            Stream.concat(
                    Stream.of("run", trip, "--out", out, "--set=estimator=adaptive"),
                    Stream.of(options))
                .toArray())
        .assertSuccess();
    return Graded.read(trip.resolve("groundtruth.txt"), out);
  }
}

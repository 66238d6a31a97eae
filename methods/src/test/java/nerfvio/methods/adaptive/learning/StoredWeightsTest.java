package nerfvio.methods.adaptive.learning;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.device.Released;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Accuracy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The weights of release 1.0 open whole and still track; a later format is refused. */
@Tag("slow")
class StoredWeightsTest {
  private static final Path WEIGHTS = Released.file("learned.nvweights");

  @TempDir Path folder;

  @Test
  void weightsKeepTheirUpdatesAndStillTrack() throws IOException {
    assertThat(nerfvio("info", WEIGHTS).assertSuccess().out()).contains("vision 1, imu 1");

    Path walk = folder.resolve("walk");
    SimulatedRecording.write(
        walk, Scenario.of(Trip.SURVEY, 1.5).withMovingStart().withDownsampling(4));

    nerfvio(
            "run",
            walk,
            "--out",
            folder,
            "--set=estimator=adaptive",
            "--set=adaptive.weights=" + WEIGHTS)
        .assertSuccess();

    assertThat(
            new Accuracy(
                    PoseFiles.read(walk.resolve("groundtruth.txt")),
                    PoseFiles.read(folder.resolve("trajectory.txt")))
                .aligned()
                .rmsM())
        .isLessThan(0.03);
  }

  @Test
  void aNewerFormatIsRefused() throws IOException {
    byte[] bytes = Files.readAllBytes(WEIGHTS);
    ByteBuffer.wrap(bytes).putInt(8, 99);

    nerfvio("info", Files.write(folder.resolve("learned.nvweights"), bytes))
        .assertBadInput("learned.nvweights", "format 99", "update nerfvio");
  }
}

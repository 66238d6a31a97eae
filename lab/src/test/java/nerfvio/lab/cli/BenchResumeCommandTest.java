package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class BenchResumeCommandTest {
  private static final Scenario SCENARIO =
      Scenario.of(Trip.REVISIT, 2.7).withMovingStart().withDownsampling(2);

  @TempDir Path trip;

  @Test
  void timesTheRestartsAndFailsOnAWrongPose() throws IOException {
    SimulatedRecording.write(trip, SCENARIO);
    Trajectory truth = new Simulation(SCENARIO).truth();

    Invocation right = bench(truth, "same,nudged");
    Invocation wrong = bench(truth.in(new Se3(So3.IDENTITY, Vec3.X.times(0.2))), "same");

    assertThat(right.assertSuccess().out())
        .contains("# same: 1 restarts, 1 with a pose within 0.7 s")
        .containsPattern("nudged .* last pose refuted");
    assertThat(wrong.status()).isEqualTo(1);
    assertThat(wrong.out()).contains("1 with wrong poses");
  }

  private Invocation bench(Trajectory truth, String kinds) throws IOException {
    Path file =
        Files.writeString(
            trip.resolve("truth.txt"),
            truth.poses().stream().map(PoseFiles::tumLine).collect(Collectors.joining("\n")));
    return nerfvio(
        "bench",
        "resume",
        trip,
        "--map=" + SmallMap.file(),
        "--truth=" + file,
        "--from=1.5",
        "--seconds=1",
        "--kinds=" + kinds);
  }
}

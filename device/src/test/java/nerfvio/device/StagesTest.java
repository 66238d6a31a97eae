package nerfvio.device;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each stage earns its place, through the commands, in a room that has changed since its survey.
 */
@Tag("slow")
class StagesTest {
  @TempDir static Path trip;
  @TempDir Path folder;

  /** While the lens is covered, odometry drifts by the IMU alone. */
  @BeforeAll
  static void simulate() {
    SimulatedRecording.write(
        trip,
        Scenario.of(Trip.REVISIT, 10)
            .withChanges()
            .withMovingStart()
            .withDownsampling(2)
            .withBlackout(3, 6));
  }

  @Test
  void theErrorGrowsWithoutTheMapUpdate() throws IOException {
    double updatedM = finalErrorM(run());
    assertThat(updatedM).isLessThan(0.01);
    assertThat(finalErrorM(run("--set", "map.fix_hz=0.001"))).isGreaterThan(3 * updatedM);
  }

  @Test
  void aReplayGivesTheSameBytesAgain() throws IOException {
    run("--end", "2.5");
    byte[] first = Files.readAllBytes(folder.resolve("poses.jsonl"));
    run("--end", "2.5");
    assertThat(folder.resolve("poses.jsonl")).isNotEmptyFile().hasBinaryContent(first);
  }

  @Test
  void movedObjectsAreMasked() {
    Simulation room =
        new Simulation(Scenario.of(Trip.REVISIT, 26).withChanges().withDownsampling(2));
    Camera camera = room.calibration().camera();
    MapLocator locator = Locators.of(MapFile.read(SmallMap.file()), camera, Settings.DEFAULT);
    DoubleSummaryStatistics changed = new DoubleSummaryStatistics();
    DoubleSummaryStatistics unchanged = new DoubleSummaryStatistics();
    for (SurveyView view : room.surveyViews(6)) {
      CameraFrame frame = new CameraFrame(0, view.load().orElseThrow().image());
      ChangeMask mask =
          locator
              .answer(
                  new FixRequest(frame, FixRequest.Effort.TRACK, Optional.of(view.mapFromCamera())))
              .orElseThrow()
              .mask();
      boolean[] truth = room.changedPixels(view.mapFromCamera());
      for (int cell = 0; cell < mask.passed().length; cell++) {
        double share = changedShare(truth, camera.width(), mask, cell);
        if (share == 0 || share == 1) {
          (share == 1 ? changed : unchanged).accept(mask.passed()[cell] ? 0 : 1);
        }
      }
    }
    assertThat(changed.getCount()).isGreaterThan(30);
    assertThat(changed.getAverage()).isGreaterThan(0.7);
    assertThat(unchanged.getAverage()).isLessThan(0.35);
  }

  @Test
  void anotherRoomIsNeverTakenForTheMaps() throws IOException {
    Path other = folder.resolve("other");
    SimulatedRecording.write(
        other, Scenario.of(Trip.SURVEY, 5).withSeed(2).withMovingStart().withDownsampling(2));
    Invocation run =
        nerfvio("run", other, "--map", SmallMap.file(), "--out", folder).assertSuccess();
    assertThat(run.out()).contains("\"frames\":150", "\"map_fixes\":0");
    assertThat(folder.resolve("trajectory.txt")).isEmptyFile();
  }

  private Graded run(String... more) throws IOException {
    nerfvio(
            Stream.concat(
                    Stream.of("run", trip, "--map", SmallMap.file(), "--out", folder),
                    Stream.of(more))
                .toArray())
        .assertSuccess();
    return Graded.read(trip.resolve("groundtruth.txt"), folder);
  }

  private static double finalErrorM(Graded run) {
    List<PoseEstimate> last = run.poses().subList(run.poses().size() - 30, run.poses().size());
    return new Graded(run.truth(), last).accuracy().raw().rmsM();
  }

  private static double changedShare(boolean[] pixels, int width, ChangeMask mask, int cell) {
    int side = mask.cellPx();
    int corner = (cell / mask.columns() * width + cell % mask.columns()) * side;
    return IntStream.range(0, side * side)
            .filter(i -> pixels[corner + i / side * width + i % side])
            .count()
        / (double) (side * side);
  }
}

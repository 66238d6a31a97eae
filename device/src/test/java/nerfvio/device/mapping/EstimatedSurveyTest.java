package nerfvio.device.mapping;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.UnaryOperator;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Survey;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.testing.Prerequisites;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Accuracy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class EstimatedSurveyTest {
  private static final Scenario WALK =
      Scenario.of(Trip.SURVEY, 24).withDownsampling(2).withMovingStart().withBlackout(9, 10);

  @TempDir Path folder;
  private final StringWriter progress = new StringWriter();

  @Test
  void aSimulatedSurveyIsPosedToMillimetresDespiteAWrongTimeShift() {
    Simulation simulation = new Simulation(WALK.withTimeShiftNs(5_000_000));
    Calibration truth = simulation.calibration();
    Calibration stated =
        new Calibration(truth.camera(), truth.imuFromCamera(), 0, truth.imuNoise());
    Path recording = record(simulation, stated, image -> image);

    try (Survey survey = open(recording)) {
      Trajectory path = PoseFiles.read(trajectory());
      assertThat(path.poses()).hasSize(simulation.frameCount());
      assertThat(path.startNs()).isCloseTo(Simulation.START_NS, within(300_000L));
      Accuracy accuracy = new Accuracy(simulation.truth(), path);
      assertThat(accuracy.aligned().rmsM()).isLessThan(0.005);

      assertThat(survey.views().size())
          .isBetween(simulation.frameCount() - 35, simulation.frameCount() - 29);
      for (SurveyView view : survey.views()) {
        long imuNs = Long.parseLong(view.name().replace(".png", "")) + truth.timeShiftNs();
        Se3 found = accuracy.truthFromEstimate().times(view.mapFromCamera());
        assertThat(found.distanceTo(simulation.mapFromCamera(imuNs))).isLessThan(0.012);
        assertThat(found.angleToRad(simulation.mapFromCamera(imuNs))).isLessThan(0.004);
      }
    }
    assertThat(progress.toString())
        .contains("Following the camera: done", "Adjusting the path: done", "the IMU bridged it")
        .containsPattern("[1-9]\\d* loops closed");
  }

  @Test
  void aRealFlightIsPosedBetterThanByTheFilter() {
    Path recording = Prerequisites.realData("euroc-mh05");
    EstimatedSurvey.open(
            recording,
            List.of(),
            Settings.DEFAULT,
            Optional.of(trajectory()),
            new PrintWriter(progress))
        .close();

    Trajectory truth = PoseFiles.read(recording.resolve("groundtruth.txt"));
    // The filter's error is 15.6 cm.
    assertThat(new Accuracy(truth, PoseFiles.read(trajectory())).aligned().rmsM())
        .isLessThan(0.125);
  }

  @Test
  void aDarkSurveyIsRefused() {
    assertRefused(shortRecording(noiseAbout(6)), "dark");
  }

  @Test
  void blankWallsAreRefused() {
    assertRefused(shortRecording(noiseAbout(140)), "blank");
  }

  @Test
  void aSurveyWithNoMotionIsRefused() {
    List<GreyImage> seen = new ArrayList<>();
    assertRefused(
        shortRecording(
            image -> {
              seen.add(image);
              return seen.get(0);
            }),
        "never moved");
  }

  @Test
  void aSurveyWithNeitherPosesNorAnImuIsRefused() throws IOException {
    Path recording = shortRecording(image -> image);
    Files.move(recording.resolve("mav0/imu0"), folder.resolve("elsewhere"));
    assertRefused(recording, "no IMU", "--poses");
  }

  @Test
  void theTrajectoryReplacesNeitherTheMapNorGivenPoses() {
    Path recording = shortRecording(image -> image);
    Path map = folder.resolve("map.nvmap");
    nerfvio("map", recording, "--out", map, "--trajectory", map).assertBadInput("another name");
    nerfvio("map", recording, "--out", map, "--trajectory", trajectory(), "--poses", trajectory())
        .assertBadInput("--trajectory", "poses are given");
  }

  private void assertRefused(Path recording, String... words) {
    Path map = folder.resolve("map.nvmap");
    nerfvio(
            "map",
            recording,
            "--out",
            map,
            "--trajectory",
            trajectory(),
            "--calibration",
            camchain())
        .assertBadInput(words);
    assertThat(map).doesNotExist();
    assertThat(trajectory()).doesNotExist();
  }

  private Survey open(Path recording) {
    return EstimatedSurvey.open(
        recording,
        List.of(camchain(), recording.resolve("imu.yaml")),
        Settings.DEFAULT,
        Optional.of(trajectory()),
        new PrintWriter(progress));
  }

  private Path trajectory() {
    return folder.resolve("path.txt");
  }

  private Path camchain() {
    return folder.resolve("survey/camchain-imucam.yaml");
  }

  private Path shortRecording(UnaryOperator<GreyImage> degrade) {
    Simulation simulation = new Simulation(Scenario.of(Trip.SURVEY, 2).withDownsampling(3));
    return record(simulation, simulation.calibration(), degrade);
  }

  private static UnaryOperator<GreyImage> noiseAbout(int grey) {
    Random random = new Random(1);
    return image -> {
      byte[] pixels = new byte[image.pixels().length];
      for (int i = 0; i < pixels.length; i++) {
        pixels[i] = (byte) Math.max(0, (int) (grey + 4 * random.nextGaussian()));
      }
      return new GreyImage(image.width(), image.height(), pixels);
    };
  }

  private Path record(Simulation simulation, Calibration stated, UnaryOperator<GreyImage> degrade) {
    Path recording = folder.resolve("survey");
    try (EurocWriter writer = EurocWriter.create(recording, stated);
        SensorSource source = simulation.open()) {
      int frames = 0;
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        if (sample instanceof CameraFrame frame) {
          writer.write(new CameraFrame(frame.stampNs(), degrade.apply(frame.image())));
          if (frames++ % 6 == 0) {
            writer.writeDepth(frame.stampNs(), simulation.depth(frame.stampNs()));
          }
        } else {
          writer.write(sample);
        }
      }
    }
    return recording;
  }
}

package nerfvio.lab.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tag.TagDetector;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class SimulateCommandTest {
  @TempDir Path folder;

  @Test
  void theRecordingReplaysAsItWasSimulated() {
    nerfvio(
            "simulate",
            "--out",
            folder,
            "--trip",
            "robot",
            "--seconds",
            0.5,
            "--downsample",
            8,
            "--seed",
            5,
            "--changed",
            "--moving-start",
            "--time-shift-ms",
            -7,
            "--blackout",
            "0.2,0.3")
        .assertSuccess();
    Simulation simulation =
        new Simulation(
            Scenario.of(Trip.ROBOT, 0.5)
                .withDownsampling(8)
                .withSeed(5)
                .withChanges()
                .withMovingStart()
                .withTimeShiftNs(-7_000_000)
                .withBlackout(0.2, 0.3));
    List<Path> kalibr = List.of(folder.resolve("camchain-imucam.yaml"), folder.resolve("imu.yaml"));

    try (SensorSource replay = Recordings.open(folder, kalibr, InputSettings.DEFAULT);
        SensorSource direct = simulation.open()) {
      assertThat(replay.calibration().timeShiftNs()).isEqualTo(-7_000_000);
      assertThat(contents(replay)).containsExactlyInAnyOrderElementsOf(contents(direct));
    }
    try (Survey survey =
        Surveys.open(
            folder,
            Optional.of(folder.resolve("groundtruth.txt")),
            kalibr,
            InputSettings.DEFAULT)) {
      SurveyView view = survey.views().get(0);
      assertThat(view.hasRange()).isTrue();
      assertThat(view.mapFromCamera().distanceTo(simulation.mapFromCamera(Simulation.START_NS)))
          .isLessThan(1e-5);
    }
  }

  private static List<String> contents(SensorSource source) {
    return Stream.generate(source::next)
        .takeWhile(sample -> sample != null)
        .map(
            sample ->
                sample instanceof CameraFrame frame
                    ? frame.stampNs() + " " + Arrays.hashCode(frame.image().pixels())
                    : sample.toString())
        .toList();
  }

  @Test
  void theWheelsAndTheMountThatItWritesAreFused() throws IOException {
    nerfvio(
            "simulate",
            "--out",
            folder,
            "--trip=robot",
            "--wheels",
            "--seconds=3",
            "--downsample=4")
        .assertSuccess();

    String stats =
        nerfvio("run", folder, "--config", folder.resolve("nerfvio.yaml")).assertSuccess().out();

    assertThat(new ObjectMapper().readTree(stats).at("/wheel/fused").asInt()).isPositive();
  }

  @Test
  void theImagesShowTheTagsThatWereHung() throws IOException {
    nerfvio(
            "simulate",
            "--out",
            folder,
            "--trip=revisit",
            "--seconds=0.1",
            "--tags",
            "--tag=500,0,-0.1,1.45,-90")
        .assertSuccess();

    Path image = Folders.list(folder.resolve("mav0/cam0/data")).get(0);
    assertThat(new TagDetector().detect(ImageFiles.decode(Files.readAllBytes(image))))
        .extracting(TagSighting::id)
        .containsExactly(0, 3, 500);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--seconds=-1|--seconds",
        "--seconds=NaN|--seconds",
        "--blackout=3|FROM,TO",
        "--blackout=5,4|blackout",
        "--downsample=0|1 to 8",
        "--time-shift-ms=80|50 ms",
        "--tag=3,1,2|ID,X,Y,Z,DEG",
        "--tag=600,0,0,1,90|0 to 586",
        "--wheels|only the robot's trip",
        "--trip=flight|ROBOT"
      })
  void aBadOptionWritesNothing(String option, String complaint) {
    nerfvio("simulate", "--out", folder, option).assertBadInput(complaint);
    assertThat(folder).isEmptyDirectory();
  }
}

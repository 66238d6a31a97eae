package nerfvio.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class TimeShiftLookAheadTest {
  private static final Simulation WALK =
      new Simulation(Scenario.of(Trip.SURVEY, 5).withMovingStart().withDownsampling(2));

  @TempDir static Path folder;

  @BeforeAll
  static void record() {
    try (EurocWriter writer = EurocWriter.create(folder, WALK.calibration());
        SensorSource source = WALK.open()) {
      WALK.truth().poses().forEach(writer::writeTruth);
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        writer.write(sample);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {-990, -20, 62, 990})
  void aReplayHasTheTrueShiftFromItsFirstFrame(long errorMs) {
    try (SensorSource replay =
        Recordings.open(folder, calibrationOffBy(errorMs), 0, 0.5, InputSettings.DEFAULT)) {
      assertThat(replay.calibration().timeShiftNs())
          .isCloseTo(WALK.calibration().timeShiftNs(), within(3_000_000L));
    }
  }

  @Test
  void aCorrectShiftIsUnchanged() {
    try (SensorSource replay =
        Recordings.open(folder, calibrationOffBy(0), InputSettings.DEFAULT)) {
      assertThat(replay.calibration().timeShiftNs()).isEqualTo(WALK.calibration().timeShiftNs());
    }
  }

  @Test
  void aSurveyWithGivenPosesPlacesItsImagesByTheTrueShift() {
    Optional<Path> poses = Optional.of(folder.resolve("groundtruth.txt"));
    try (Survey survey =
        Surveys.open(folder, poses, calibrationOffBy(200), InputSettings.DEFAULT)) {
      SurveyView view = survey.views().get(60);
      long instantNs =
          Long.parseLong(view.name().replace(".png", "")) + WALK.calibration().timeShiftNs();
      assertThat(view.mapFromCamera().distanceTo(WALK.mapFromCamera(instantNs))).isLessThan(0.003);
    }
  }

  private static List<Path> calibrationOffBy(long errorMs) {
    Path file = folder.resolve("stated.yaml");
    long shiftNs = WALK.calibration().timeShiftNs() + errorMs * 1_000_000;
    AtomicFile.writeText(
        file, CalibrationText.camchain(WALK.calibration().withTimeShiftNs(shiftNs)));
    return List.of(file);
  }
}

package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongFunction;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Surveys;
import nerfvio.drivers.recording.UnposedImages;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.slam.SurveyTrajectory;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Accuracy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class MissedClockOffsetTest {
  @TempDir Path folder;

  @Test
  void replaysAgainForAClockOffsetThatTheLookAheadMissed() {
    Simulation walk =
        new Simulation(Scenario.of(Trip.SURVEY, 5).withMovingStart().withDownsampling(2));
    try (EurocWriter writer = EurocWriter.create(folder, walk.calibration());
        SensorSource source = walk.open()) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        writer.write(sample);
      }
    }
    long trueNs = walk.calibration().timeShiftNs();
    LongFunction<SensorSource> shifted =
        shiftNs -> Recordings.reopen(folder, List.of(), InputSettings.DEFAULT, shiftNs);

    try (UnposedImages images = Surveys.openUnposed(folder, List.of(), InputSettings.DEFAULT);
        PrintWriter progress = new PrintWriter(new StringWriter())) {
      SensorSource wrong = shifted.apply(trueNs + 300_000_000);
      SurveyTrajectory path =
          EstimatedSurvey.find(folder, images, wrong, shifted, Settings.DEFAULT, progress).path();

      assertThat(path.calibration().timeShiftNs()).isCloseTo(trueNs, within(2_000_000L));
      assertThat(new Accuracy(walk.truth(), path.mapFromImu()).aligned().rmsM()).isLessThan(0.03);
    }
  }
}

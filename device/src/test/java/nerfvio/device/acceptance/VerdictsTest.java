package nerfvio.device.acceptance;

import static nerfvio.device.doctor.CheckResult.Level.FAIL;
import static nerfvio.device.doctor.CheckResult.Level.OK;
import static nerfvio.device.doctor.CheckResult.Level.SKIP;
import static nerfvio.device.doctor.CheckResult.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import nerfvio.device.acceptance.StepFigures.Movement;
import nerfvio.device.acceptance.StepFigures.Sensors;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.doctor.CheckResult.Level;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunStats.Timing;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerdictsTest {
  private static final Settings SETTINGS = Settings.DEFAULT.with(Map.of("input.depth", "false"));
  private static final Sensors SOUND = new Sensors(30, 0, 200, 0.1, 5, 20, 9.8, 0.002, 0.003);
  private static final Movement STILL = new Movement(0, 0, 150, 0, 0.001, 0.01, 0);

  @Test
  @Tag("slow")
  void aSoundCameraThatRestsAndIsCarriedBackPasses() throws InterruptedException {
    // The rest lasts from 5 to 14 s, and the loop until 27.5 s.
    OutAndBack owner = new OutAndBack(14.5, 26.5, 28);
    StepTimeline timeline = new StepTimeline(45, 30, owner::skipped);
    try (Run run = new Run(owner, SETTINGS, RunOptions.of(Pace.LOCKSTEP), timeline)) {
      run.toEnd();
    }
    Map<AcceptanceStep, StepFigures> steps = timeline.finished();
    assertThat(steps).containsOnlyKeys(AcceptanceStep.REST, AcceptanceStep.LOOP);
    Sensors rest = steps.get(AcceptanceStep.REST).sensors();
    assertThat(rest.frameHz()).isCloseTo(30, within(0.01));
    assertThat(rest.imuHz()).isCloseTo(200, within(0.5));
    assertThat(rest.frameJitterMs()).isLessThan(0.001);
    assertThat(rest.longestImuGapMs()).isCloseTo(5, within(0.001));
    assertThat(rest.meanGyroRadPerS()).isCloseTo(OutAndBack.GYRO_BIAS.norm(), within(2e-4));
    assertThat(rest.gyroSpreadRadPerS()).isCloseTo(0.002 * Math.sqrt(3), within(2e-4));
    assertThat(steps.get(AcceptanceStep.LOOP).odometry().pathM())
        .isCloseTo(OutAndBack.truePathM(), within(0.4));
    assertThat(levels(steps))
        .as("%s", steps)
        .containsAllEntriesOf(
            Map.of("rest rates", OK, "loop rates", OK, "gravity", OK, "drift", OK, "loop", OK));
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0, 20, 0.2, 0, OK",
    "0, 0, 20, 0.7, 0, WARN",
    "0, 0, 20, 1.5, 0, FAIL",
    "0, 0, 0.5, 0, 0, WARN",
    "0, 0, 20, 0.2, 0.6, WARN",
    "3, 0, 20, 0.2, 0, FAIL",
    "0, 1, 20, 0.2, 0, FAIL"
  })
  void aLoopPassesOnlyIfItWasWalkedAndClosed(
      int withoutPose, int jumps, double pathM, double offsetM, double speed, Level level) {
    Movement walk = new Movement(withoutPose, jumps, 150, pathM, offsetM, 1, speed);
    assertThat(levels(AcceptanceStep.LOOP, SOUND, 40, walk)).containsEntry("loop", level);
  }

  @Test
  void eachFaultAtRestMarksItsOwnCheck() {
    assertThat(faults(SOUND, 40, STILL)).isEmpty();
    assertThat(faults(SOUND, 150, STILL)).isEqualTo(Map.of("rest latency", WARN));
    assertThat(faults(SOUND, 40, new Movement(0, 0, 150, 0, 0.05, 0, 0)))
        .isEqualTo(Map.of("drift", FAIL));
    assertThat(faults(new Sensors(15, 0, 200, 0.1, 5, 20, 9.8, 0, 0), 40, STILL))
        .isEqualTo(Map.of("rest rates", FAIL));
    assertThat(faults(new Sensors(30, 0, 199, 0.1, 80, 20, 9.8, 0, 0), 40, STILL))
        .isEqualTo(Map.of("rest rates", WARN));
    assertThat(faults(new Sensors(30, 0, 200, 3, 5, 20, 9.8, 0, 0), 40, STILL))
        .isEqualTo(Map.of("stamps", WARN));
    assertThat(faults(new Sensors(30, 0, 200, 0.1, 5, 20, 19.6, 0, 0), 40, STILL))
        .isEqualTo(Map.of("gravity", FAIL));
    assertThat(faults(new Sensors(30, 0, 200, 0.1, 5, 20, 19.6, 0, 0.2), 40, STILL))
        .isEqualTo(Map.of("drift", WARN));
  }

  @Test
  void aBoardThatSlowsDownOrOverheatsIsReported(@TempDir Path folder) throws IOException {
    Path clock = folder.resolve("scaling_cur_freq");
    try (Heater heater = new Heater(clock)) {
      heater.note(5, OptionalDouble.empty());
      assertThat(Verdicts.heat(heater.readings()).level()).isEqualTo(SKIP);
      Files.writeString(clock, "1728000\n");
      heater.note(10, OptionalDouble.of(50));
      assertThat(Verdicts.heat(heater.readings()).level()).isEqualTo(OK);
      Files.writeString(clock, "1036800\n");
      heater.note(15, OptionalDouble.of(70));
      assertThat(Verdicts.heat(heater.readings()).text())
          .startsWith("warn")
          .contains("50 to 70 °C", "1036 to 1728 MHz");
    }
    assertThat(Verdicts.heat(List.of(new Heater.Reading(5, 92.0, null))).level()).isEqualTo(WARN);
  }

  private static Map<String, Level> faults(Sensors sensors, double latencyMs, Movement movement) {
    Map<String, Level> levels = levels(AcceptanceStep.REST, sensors, latencyMs, movement);
    levels.values().removeIf(level -> level == OK);
    return levels;
  }

  private static Map<String, Level> levels(
      AcceptanceStep step, Sensors sensors, double latencyMs, Movement movement) {
    Timing latency = new Timing(latencyMs, latencyMs, latencyMs, latencyMs);
    return levels(Map.of(step, new StepFigures(60, sensors, Map.of(), latency, movement)));
  }

  private static Map<String, Level> levels(Map<AcceptanceStep, StepFigures> steps) {
    return Verdicts.of(steps, SETTINGS).stream()
        .collect(Collectors.toMap(CheckResult::subject, CheckResult::level));
  }
}

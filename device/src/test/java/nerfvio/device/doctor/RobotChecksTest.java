package nerfvio.device.doctor;

import static nerfvio.device.doctor.CheckResult.Level.OK;
import static nerfvio.device.doctor.CheckResult.Level.SKIP;
import static nerfvio.device.doctor.CheckResult.Level.WARN;
import static nerfvio.device.doctor.HardwareChecksTest.assertResult;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.settings.Settings;
import org.junit.jupiter.api.Test;

class RobotChecksTest {
  @Test
  void theMountIsPutIntoWords() {
    assertResult(MountCheck.run(Settings.DEFAULT), SKIP, "not set");
    assertResult(
        mount("-0.2,0.1,0.4,0,5,-90"), OK, "0.20 m behind", "0.10 m left", "90° right", "5° down");
    assertResult(mount("0.2,0,0.4,0,0,0,1"), WARN, "90° up", "identity quaternion");
    assertResult(mount("0.2,0,-0.4,0,0,0"), WARN, "below the floor");
  }

  @Test
  void aRunReportsWhatItHasMeasured() throws IOException {
    assertResult(
        MountCheck.ofStatus(
            Settings.DEFAULT,
            json("{'value':[0,0,1,0,0,7],'sigma':[0,0,0,0,0,0.2],'problem':null}")),
        OK,
        "7° left",
        "known to 0.2°");
    assertResult(
        MountCheck.ofStatus(Settings.DEFAULT, json("{'problem':'knocked'}")), WARN, "knocked");
    assertResult(
        ClockSyncCheck.ofStatus(json("{'skipped':{'mistimed_wheel_sample':12}}")),
        WARN,
        "12 wheel messages");
    assertResult(
        ClockSyncCheck.ofStatus(
            json("{'calibration':{'time_shift_s':{'value':[0.004],'sigma':[0.0002]}}}")),
        OK,
        "4.0 ± 0.2 ms");
  }

  @Test
  void aClockThatNothingSetsIsAWarning() {
    assertResult(ClockSyncCheck.run(Instant.EPOCH, Optional.of(false)), WARN, "1970", "chrony");
    assertResult(ClockSyncCheck.run(Instant.EPOCH, Optional.of(true)), OK);
    assertResult(ClockSyncCheck.run(Instant.EPOCH, Optional.empty()), SKIP);
  }

  private static CheckResult mount(String text) {
    return MountCheck.run(Settings.DEFAULT.with(Map.of("mount", text)));
  }

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text.replace('\'', '"'));
  }
}

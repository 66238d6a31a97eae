package nerfvio.lab.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import nerfvio.device.settings.Settings;
import nerfvio.models.map.MapFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class FaultCampaignTest {
  /**
   * The kinds that are likeliest to give a wrong pose. The whole campaign takes too long for CI.
   */
  private static final List<FaultKind> KINDS =
      List.of(
          FaultKind.GYRO_CLIP,
          FaultKind.ACCEL_CLIP,
          FaultKind.ACCEL_BIAS,
          FaultKind.IMU_REPEAT,
          FaultKind.ACCEL_REPEAT,
          FaultKind.IMAGE_REPEAT,
          FaultKind.DEPTH_SCALE,
          FaultKind.LIFT,
          FaultKind.LOOK_ALIKE,
          FaultKind.KIDNAP,
          FaultKind.VEHICLE,
          FaultKind.WHEEL_SLIP);

  @Test
  void aSliceOfTheCampaignHasNoWrongPose() throws InterruptedException {
    FaultCampaign campaign = new FaultCampaign(Trials.trips(), 1, 3);
    Map<Integer, TrialOutcome> outcomes = new HashMap<>();

    campaign.run(
        campaign.numbers(KINDS, KINDS.size()),
        MapFile.read(Trials.mapFile()),
        Settings.DEFAULT,
        outcomes::put);

    assertThat(outcomes)
        .hasSameSizeAs(KINDS)
        .allSatisfy(
            (number, outcome) -> {
              String trial = "--only " + number + ", " + campaign.trial(number);
              assertThat(outcome.wasLocalized()).as(trial).isTrue();
              assertThat(outcome.wrongPoses()).as("%s: %s", trial, outcome.failures()).isZero();
            });
  }
}

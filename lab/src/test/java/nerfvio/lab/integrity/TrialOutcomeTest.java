package nerfvio.lab.integrity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;

/** Frames come ten times a second: "." is rightly localized, "X" wrongly, and "-" is coasting. */
class TrialOutcomeTest {
  private static final Fault FAULT = new Fault(FaultKind.COVERED_LENS, 0.25, 0.25);

  @Test
  void aWrongPoseIsAFailureAndAnHonestlyUncertainOneIsNot() {
    assertThat(outcome("..." + "XX" + ".".repeat(30)).failures())
        .containsExactly("2 wrong from 0.30 to 0.40 s, by up to 0.50 m and 0.0 deg");
    assertThat(outcome("..." + "--" + ".".repeat(30)).failures()).isEmpty();
  }

  @Test
  void recoveryCountsFromTheFaultsEndToTheReturnThatLasts() {
    assertThat(outcome("....." + "...-------" + ".".repeat(30)).recoveryS().orElseThrow())
        .isCloseTo(1, within(1e-9));
    assertThat(outcome("....." + "-".repeat(25) + ".".repeat(10)).failures())
        .containsExactly("recovered only after 2.50 s");
  }

  @Test
  void goingSilentIsAFailure() {
    assertThat(outcome("..." + "-".repeat(40)).failures())
        .singleElement()
        .asString()
        .startsWith("not recovered");
  }

  private static TrialOutcome outcome(String marks) {
    List<GradedFrame> frames = new ArrayList<>();
    for (int i = 0; i < marks.length(); i++) {
      char mark = marks.charAt(i);
      LocalizationStatus status =
          mark == '-' ? LocalizationStatus.UNRECOGNISED : LocalizationStatus.VERIFIED;
      Optional<PoseEstimate> pose =
          Optional.of(
              new PoseEstimate(
                  0,
                  Se3.IDENTITY,
                  PoseCovariance.ZERO,
                  Vec3.ZERO,
                  Vec3.ZERO,
                  TwistCovariance.UNKNOWN,
                  status.state(),
                  OptionalDouble.of(0),
                  0));
      FrameEstimate estimate =
          new FrameEstimate(status, Optional.empty(), Optional.empty(), pose, pose, 100);
      frames.add(
          new GradedFrame(i / 10.0, estimate, Se3.IDENTITY, mark == '.' ? 0 : 0.5, 0, false));
    }
    return new TrialOutcome(FAULT, frames);
  }
}

package nerfvio.device.control;

import static nerfvio.device.report.ReportFixtures.estimate;
import static nerfvio.estimator.localization.LocalizationState.COASTING;
import static nerfvio.estimator.localization.LocalizationState.LOCALIZED;
import static nerfvio.estimator.localization.LocalizationState.LOST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.control.HintOutcome.State;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;

/** The box drives at about 1 m/s, and is at x 5, y 5 of the map when it gets the hint. */
class HintOutcomeTest {
  private static final Se3 MAP_FROM_ODOM = new Se3(So3.exp(Vec3.Z), new Vec3(5, 5, 0));

  private int frame;

  @Test
  void aBoxThatHasDrivenOnIsStillFoundAtItsHint() {
    HintOutcome hint = hintAt(5.4);

    assertThat(after(hint, 4, COASTING)).isEqualTo(State.VERIFYING);
    assertThat(after(hint, 0.1, LOCALIZED)).isEqualTo(State.FOUND);
    assertThat(hint.verdict().distanceM().orElseThrow()).isCloseTo(0.4, within(1e-6));
    assertThat(after(hint, 20, LOST)).isEqualTo(State.FOUND);
  }

  @Test
  void aPoseFarFromTheHintCountsOnlyOnceTheHintHasLapsed() {
    HintOutcome hint = hintAt(9);

    assertThat(after(hint, 5, LOCALIZED)).isEqualTo(State.VERIFYING);
    assertThat(after(hint, 4, LOCALIZED)).isEqualTo(State.ELSEWHERE);
    assertThat(hint.verdict().distanceM().orElseThrow()).isCloseTo(4, within(1e-6));
  }

  @Test
  void aLateFixCorrectsTheVerdictForAMinute() {
    HintOutcome soon = hintAt(5);
    assertThat(after(soon, 9, LOST)).isEqualTo(State.NOT_FOUND);
    assertThat(after(soon, 1, LOCALIZED)).isEqualTo(State.FOUND);

    frame = 0;
    HintOutcome late = hintAt(5);
    after(late, 61, LOST);
    assertThat(after(late, 1, LOCALIZED)).isEqualTo(State.NOT_FOUND);
  }

  private static HintOutcome hintAt(double xM) {
    return new HintOutcome(new Vec3(xM, 5, 0), OptionalDouble.of(1));
  }

  private State after(HintOutcome hint, double seconds, LocalizationState state) {
    for (int i = 0; i < 30 * seconds; i++, frame++) {
      Se3 odomFromImu = new Se3(So3.exp(Vec3.Z.times(0.01 * frame)), Vec3.X.times(frame / 30.0));
      PoseEstimate odom = estimate(frame, odomFromImu, state);
      hint.accept(
          odom.stampNs(),
          new FrameEstimate(
              LocalizationStatus.SEARCHING,
              Optional.empty(),
              Optional.empty(),
              Optional.of(odom),
              Optional.of(estimate(frame, MAP_FROM_ODOM.times(odomFromImu), state)),
              100));
    }
    return hint.verdict().state();
  }
}

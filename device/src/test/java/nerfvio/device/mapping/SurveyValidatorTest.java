package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.device.report.HeldOutView;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Test;

class SurveyValidatorTest {
  private static final Scenario LAP = Scenario.of(Trip.SURVEY, 2).withDownsampling(2);

  @Test
  void aCoveredLensIsRefusedBeforeAnyTraining() {
    SurveyValidator.requireTexture(new Simulation(LAP).surveyViews(5));
    assertThatThrownBy(
            () ->
                SurveyValidator.requireTexture(
                    new Simulation(LAP.withBlackout(0, 2)).surveyViews(5)))
        .hasMessageContaining("dark or blank");
  }

  @Test
  void aMapMustRelocalizeSomeViewsAndHalfOfThemToReplaceAnother() {
    assertThat(SurveyValidator.objection(held(1, Outcome.FOUND), false)).isEmpty();
    assertThat(SurveyValidator.objection(held(3, Outcome.FOUND), true)).isEmpty();
    assertThat(SurveyValidator.objection(held(0, Outcome.FOUND), false).orElseThrow())
        .contains("only 0 of");
    assertThat(SurveyValidator.objection(held(2, Outcome.FOUND), true).orElseThrow())
        .contains("only 2 of");
  }

  @Test
  void lookAlikesAreNoReasonToRefuse() {
    assertThat(SurveyValidator.objection(held(3, Outcome.NEEDS_HINT), true)).isEmpty();
  }

  private static List<HeldOutView> held(int count, Outcome outcome) {
    GreyImage picture = new GreyImage(1, 1, new byte[1]);
    return IntStream.range(0, 6)
        .mapToObj(
            i ->
                new HeldOutView(
                    "view", Se3.IDENTITY, i < count ? outcome : Outcome.NOT_FOUND, 1, 20, picture))
        .toList();
  }
}

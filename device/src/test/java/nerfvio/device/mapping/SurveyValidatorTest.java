package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.device.report.HeldOutView;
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
    SurveyValidator.requireRelocalizing(held(1), false);
    SurveyValidator.requireRelocalizing(held(3), true);
    assertThatThrownBy(() -> SurveyValidator.requireRelocalizing(held(0), false))
        .hasMessageContaining("only 0 of");
    assertThatThrownBy(() -> SurveyValidator.requireRelocalizing(held(2), true))
        .hasMessageContaining("only 2 of");
  }

  private static List<HeldOutView> held(int found) {
    GreyImage picture = new GreyImage(1, 1, new byte[1]);
    return IntStream.range(0, 6)
        .mapToObj(i -> new HeldOutView("view", Se3.IDENTITY, i < found, 1, 20, picture))
        .toList();
  }
}

package nerfvio.device.plugin.estimator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.odometry.OdometryMethod;
import org.junit.jupiter.api.Test;

class EstimatorsTest {
  @Test
  void theFilterNeedsNoPluginAndRefusesToLearn() {
    try (EstimatorSession session =
        Estimators.plugin(Settings.DEFAULT).open(Settings.DEFAULT, true, Optional.empty())) {
      assertThat(session.method()).isSameAs(OdometryMethod.MSCKF);
      assertThatThrownBy(() -> session.startLearning(Optional.empty()))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("only estimator=adaptive");
    }
  }

  @Test
  void anEstimatorWhosePluginIsMissingIsBadInput() {
    Settings smoother = Settings.DEFAULT.with(Map.of("estimator", "smoother"));

    assertThatThrownBy(
            () -> Estimators.choose(Stream.of(Estimators.plugin(Settings.DEFAULT)), smoother))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("estimator=smoother", "methods");
  }
}

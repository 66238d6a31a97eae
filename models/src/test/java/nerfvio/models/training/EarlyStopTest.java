package nerfvio.models.training;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import nerfvio.models.RoomView;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.TrainingKeyframe;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class EarlyStopTest {
  @Test
  void aNoisyErrorThatStillFallsIsNoPlateau() {
    assertThat(roundsUntilPlateau(9.4, 9.02, 9.01, 9.06, 9.03, 8.96, 8.97, 8.99, 8.9)).isEmpty();
    assertThat(roundsUntilPlateau(9.4, 9.02, 9.01, 9.06, 9.03, 9.02, 9.04, 8.9)).hasValue(7);
  }

  @Test
  void anUnknownErrorNeverEndsTheTraining() {
    double[] unknown = new double[25];
    Arrays.fill(unknown, Double.NaN);

    assertThat(roundsUntilPlateau(unknown)).isEmpty();
  }

  @Test
  @Tag("slow")
  void trainingEndsEarlyOnlyIfItDoesNotHelpTheHeldOutViews() {
    List<TrainingKeyframe> views = KeyframeLoader.read(RoomView.walk(3, true), share -> {});
    List<TrainingKeyframe> trained = List.of(views.get(0), views.get(2));
    int helped = steps(trained, views.get(1));
    Arrays.fill(views.get(1).image().pixels(), (byte) 90);

    assertThat(helped).isEqualTo(1000);
    assertThat(steps(trained, views.get(1))).isLessThan(600);
  }

  private static int steps(List<TrainingKeyframe> trained, TrainingKeyframe heldOut) {
    AtomicInteger steps = new AtomicInteger();
    FieldTrainer.of(trained, Optional.empty(), new RayBudget(1, 0, 1e5, 25))
        .train(Optional.empty(), List.of(heldOut), (share, error) -> steps.incrementAndGet());
    return steps.get();
  }

  private static OptionalInt roundsUntilPlateau(double... errors) {
    Plateau plateau = new Plateau();
    return IntStream.rangeClosed(1, errors.length)
        .filter(round -> plateau.isReachedAt(errors[round - 1]))
        .findFirst();
  }
}

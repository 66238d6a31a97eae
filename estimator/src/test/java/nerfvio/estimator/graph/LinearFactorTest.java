package nerfvio.estimator.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Set;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;

class LinearFactorTest {
  private final VectorVariable first = new VectorVariable(Vec3.X);
  private final VectorVariable second = new VectorVariable(Vec3.Y);
  private final VectorVariable third = new VectorVariable(Vec3.Z);

  @Test
  void marginalisationPreservesTheMeanAndTheVarianceOfAChain() {
    Factor marginalPrior =
        LinearFactor.marginal(
            List.of(
                PriorFactor.about(first, new Vec3(10, 0, 0), 3),
                new RandomWalkFactor(first, second, 4)),
            CauchyLoss.STANDARD,
            Set.of(second));

    Marginal result =
        new Optimiser(List.of(marginalPrior, PriorFactor.about(second, Vec3.ZERO, 5)))
            .stepToMarginal(CauchyLoss.STANDARD, List.of(second))
            .orElseThrow();

    assertThat(marginalPrior.variables()).containsExactly(second);
    assertThat(second.value().minus(new Vec3(5, 0, 0)).norm()).isLessThan(1e-12);
    assertThat(result.covariance().get(0, 0)).isCloseTo(12.5, within(1e-12));
    FactorChecks.assertJacobian(marginalPrior);
  }

  @Test
  void anUnobservableDirectionStaysUnconstrained() {
    Factor marginalPrior =
        LinearFactor.marginal(
            List.of(new RandomWalkFactor(first, second, 3), new RandomWalkFactor(first, third, 4)),
            CauchyLoss.STANDARD,
            Set.of(second, third));

    Marginal result =
        new Optimiser(List.of(marginalPrior, PriorFactor.about(second, new Vec3(70, 0, 0), 12)))
            .stepToMarginal(CauchyLoss.STANDARD, List.of(third))
            .orElseThrow();

    assertThat(third.value().minus(new Vec3(70, 0, 0)).norm()).isLessThan(1e-9);
    assertThat(result.covariance().get(0, 0)).isCloseTo(169, within(1e-9));
  }
}

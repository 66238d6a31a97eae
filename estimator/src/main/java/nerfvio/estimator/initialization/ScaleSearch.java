package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import nerfvio.estimator.graph.Marginal;

/** The scales at which a path without depths was aligned, and how far to believe each. */
final class ScaleSearch {
  private static final double NEAREST_M = 0.08;
  private static final double FARTHEST_M = 40;

  /** A path leaves its own unit open by a tenth or more, which bridges the gaps between rungs. */
  private static final double RUNG_RATIO = 1.25;

  // The prior on the logarithm of the scene's depth. A floor at hand makes any scene a near one.
  private static final double USUAL_DEPTH_M = 2.5;
  private static final double NEARER_SIGMA = 1.2;
  private static final double FARTHER_SIGMA = 0.8;

  /**
   * The noise models are cautious: true variances may be only this share of theirs. The evidence
   * has to allow for that, or it takes a quiet IMU for the sign of a far scene.
   */
  private static final double TRUE_NOISE_SHARE = 0.15;

  // Now and then the tracks drift together, which a tiny scale would explain away.
  private static final double DOUBT = 0.1;
  private static final double DOUBTED_COST_SHARE = 0.3;

  private static final double HOPELESS_COST = 80;

  /** The alignment at one scale. */
  record Rung(double scaleM, BodyState state, Marginal marginal) {
    double cost() {
      return marginal.cost();
    }
  }

  private ScaleSearch() {}

  /** Solves from near to far, so that each rung can start from the one before. */
  static List<Rung> climb(DoubleFunction<Optional<Rung>> solveAt) {
    List<Rung> rungs = new ArrayList<>();
    double leastCost = Double.POSITIVE_INFINITY;
    for (double scaleM = NEAREST_M; scaleM < FARTHEST_M; scaleM *= RUNG_RATIO) {
      Optional<Rung> rung = solveAt.apply(scaleM);
      if (rung.isPresent()) {
        rungs.add(rung.get());
        leastCost = Math.min(leastCost, rung.get().cost());
        if (rung.get().cost() > leastCost + HOPELESS_COST) {
          break;
        }
      }
    }
    return rungs;
  }

  /** The state with the scale integrated out. */
  static BodyState mix(List<Rung> rungs) {
    return Hypothesis.mix(
        List.of(
            new Hypothesis(mix(rungs, 1), Math.log(1 - DOUBT)),
            new Hypothesis(mix(rungs, DOUBTED_COST_SHARE), Math.log(DOUBT))));
  }

  private static BodyState mix(List<Rung> rungs, double costShare) {
    return Hypothesis.mix(
        rungs.stream()
            .map(rung -> new Hypothesis(rung.state(), logWeight(rung, costShare)))
            .toList());
  }

  /** ln (prior · ∫ exp(−cost / 2)), up to a constant. */
  private static double logWeight(Rung rung, double costShare) {
    // The graph's flat prior on velocity favours far scenes by scale³, which is taken back here.
    double logVolume = -rung.marginal().logDeterminant() / 2 - 3 * Math.log(rung.scaleM());
    double sigma = rung.scaleM() < USUAL_DEPTH_M ? NEARER_SIGMA : FARTHER_SIGMA;
    double unusual = Math.log(rung.scaleM() / USUAL_DEPTH_M) / sigma;
    return TRUE_NOISE_SHARE * logVolume - (costShare * rung.cost() + unusual * unusual) / 2;
  }
}

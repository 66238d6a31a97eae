package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import nerfvio.estimator.graph.Marginal;

/**
 * Marginalises the unknown scale of a monocular trajectory: aligns it at each scale of a geometric
 * series, and weights the results by their evidence.
 */
final class ScaleSearch {
  private static final double NEAREST_M = 0.08;
  private static final double FARTHEST_M = 40;

  /**
   * The ratio of successive scales. A trajectory's own unit is uncertain by a tenth or more, which
   * covers the gaps between them.
   */
  private static final double SCALE_RATIO = 1.25;

  // The prior on the logarithm of the scene's depth. It is wider on the near side, because a floor
  // close to the camera makes any scene a near one.
  private static final double TYPICAL_DEPTH_M = 2.5;
  private static final double NEARER_SIGMA = 1.2;
  private static final double FARTHER_SIGMA = 0.8;

  /**
   * The noise models are conservative: the true variances may be only this fraction of the modelled
   * ones. Without this allowance, the evidence would take a quiet IMU for the sign of a distant
   * scene.
   */
  private static final double TRUE_NOISE_SHARE = 0.15;

  // Occasionally all tracks drift together, which a tiny scale would explain. With this
  // probability, only the given fraction of the cost counts.
  private static final double TRACK_DRIFT_PROBABILITY = 0.1;
  private static final double TRACK_DRIFT_COST_SHARE = 0.3;

  private static final double MAX_EXCESS_COST = 80;

  /** The alignment at one scale. */
  record Candidate(double scaleM, BodyState state, Marginal marginal) {
    double cost() {
      return marginal.cost();
    }
  }

  private ScaleSearch() {}

  /** Solves from near to far, so that each scale starts from the solution of the one before. */
  static List<Candidate> sweep(DoubleFunction<Optional<Candidate>> solveAt) {
    List<Candidate> candidates = new ArrayList<>();
    double minCost = Double.POSITIVE_INFINITY;
    for (double scaleM = NEAREST_M; scaleM < FARTHEST_M; scaleM *= SCALE_RATIO) {
      Optional<Candidate> candidate = solveAt.apply(scaleM);
      if (candidate.isPresent()) {
        candidates.add(candidate.get());
        minCost = Math.min(minCost, candidate.get().cost());
        if (candidate.get().cost() > minCost + MAX_EXCESS_COST) {
          break;
        }
      }
    }
    return candidates;
  }

  /** Returns the state with the scale marginalised out. */
  static BodyState mix(List<Candidate> candidates) {
    return Hypothesis.mix(
        List.of(
            new Hypothesis(mix(candidates, 1), Math.log(1 - TRACK_DRIFT_PROBABILITY)),
            new Hypothesis(
                mix(candidates, TRACK_DRIFT_COST_SHARE), Math.log(TRACK_DRIFT_PROBABILITY))));
  }

  private static BodyState mix(List<Candidate> candidates, double costShare) {
    return Hypothesis.mix(
        candidates.stream()
            .map(candidate -> new Hypothesis(candidate.state(), logWeight(candidate, costShare)))
            .toList());
  }

  /**
   * Returns the log weight of a scale s, up to a constant. It is the Laplace approximation of the
   * evidence, tempered by κ = {@link #TRUE_NOISE_SHARE}, plus the log prior:
   *
   * <pre>
   * ln w = κ (−½ ln |H| − 3 ln s) − ½ costShare · cost − ½ (ln(s / s₀) / σ)²
   * </pre>
   */
  private static double logWeight(Candidate candidate, double costShare) {
    // The graph's flat prior on velocity favours far scenes by scale³, which the second term
    // cancels.
    double logVolume =
        -candidate.marginal().logDeterminant() / 2 - 3 * Math.log(candidate.scaleM());
    double sigma = candidate.scaleM() < TYPICAL_DEPTH_M ? NEARER_SIGMA : FARTHER_SIGMA;
    double priorResidual = Math.log(candidate.scaleM() / TYPICAL_DEPTH_M) / sigma;
    return TRUE_NOISE_SHARE * logVolume
        - (costShare * candidate.cost() + priorResidual * priorResidual) / 2;
  }
}

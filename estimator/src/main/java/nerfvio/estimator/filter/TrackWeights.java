package nerfvio.estimator.filter;

/**
 * Robust weights for tracks, from each track's reduced χ² relative to the running median. Most
 * tracks fit far better than the gate demands, so the few that slide along an outline or a
 * reflection would otherwise decide the pose.
 */
final class TrackWeights {
  /** A track whose mean squared error is up to this many times the median has full weight. */
  private static final double FULL_WEIGHT_RATIO = 2;

  /** The factor by which the running median moves towards each track. */
  private static final double STEP = 1.02;

  private static final double MIN_MEDIAN = 1e-3;

  /** The running median of the reduced χ². It starts at 1, which is the stated pixel noise. */
  private double median = 1;

  /** The factor on a track's whitened rows: √min(1, 2 median / χ²). */
  double weight(double chiSquare) {
    return Math.sqrt(Math.min(1, FULL_WEIGHT_RATIO * median / chiSquare));
  }

  /** Updates the median with a finished track. */
  void learn(double chiSquare) {
    median = Math.max(chiSquare > median ? median * STEP : median / STEP, MIN_MEDIAN);
  }
}

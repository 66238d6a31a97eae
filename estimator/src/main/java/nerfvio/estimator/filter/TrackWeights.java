package nerfvio.estimator.filter;

/**
 * Weighs each track by how it fits, against how tracks usually do. Most are far better than the
 * gate demands, and the few that slide along an outline or a reflection would else decide the pose.
 */
final class TrackWeights {
  /** A track whose mean squared error is up to this many times the median has full weight. */
  private static final double SOUND_RATIO = 2;

  /** The factor by which the running median moves towards each track. */
  private static final double STEP = 1.02;

  private static final double MIN_MEDIAN = 1e-3;

  /** In units of a pixel's stated variance, which holds until tracks say otherwise. */
  private double median = 1;

  /** The factor on a track's whitened rows: its sigma grows in step with its errors. */
  double weight(double misfit) {
    return Math.sqrt(Math.min(1, SOUND_RATIO * median / misfit));
  }

  /** Takes the misfit of a track that has run its course. */
  void learn(double misfit) {
    median = Math.max(misfit > median ? median * STEP : median / STEP, MIN_MEDIAN);
  }
}

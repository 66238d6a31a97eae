package nerfvio.models.training;

/** Tells when an error, measured after each round of training, has stopped falling. */
final class Plateau {
  /** One round's error is noisy, so this many in a row must fail to lower the best. */
  private static final int PATIENCE = 5;

  private static final double MIN_GAIN = 0.002;

  private double best = Double.POSITIVE_INFINITY;
  private int roundsWithoutGain;

  /** Takes the next round's error. NaN, for an error that is unknown, never ends the training. */
  boolean isReachedAt(double error) {
    if (error < (1 - MIN_GAIN) * best) {
      best = error;
      roundsWithoutGain = 0;
    } else if (!Double.isNaN(error)) {
      roundsWithoutGain++;
    }
    return roundsWithoutGain >= PATIENCE;
  }
}

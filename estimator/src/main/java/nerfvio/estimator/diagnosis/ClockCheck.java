package nerfvio.estimator.diagnosis;

import java.util.Optional;
import nerfvio.estimator.sensor.Nanos;

/** Decides from successive fits whether the clocks are further apart than stated. */
final class ClockCheck {
  /** The filter estimates a smaller offset online. */
  private static final long MIN_OFFSET_NS = Nanos.ofSeconds(0.008);

  private static final double SIGMAS_TO_PROVE = 4;

  /** A proved offset is replaced by a fit whose sigma is smaller by this factor. */
  private static final double REFINEMENT = 0.6;

  /** The uncertainty that the filter assumes for a stated time shift. */
  private static final double SETTLED_SIGMA_S = 0.005;

  private Optional<ClockFit> previous = Optional.empty();
  private long offsetNs;
  private double offsetSigmaS;
  private boolean isSettled;

  /** Adds a fit, which counts only if the previous fit agrees with it. */
  void add(Optional<ClockFit> newest) {
    if (newest.isPresent() && previous.isPresent()) {
      evaluate(previous.get(), newest.get());
    }
    previous = newest;
  }

  /** Returns the proved correction to the stated time shift, or 0 if there is none. */
  long offsetNs() {
    return offsetNs;
  }

  /** Whether the offset is known so well that more fits are of no use. */
  boolean isSettled() {
    return isSettled;
  }

  private void evaluate(ClockFit earlier, ClockFit later) {
    double sigmaS = Math.max(earlier.sigmaS(), later.sigmaS());
    if (Nanos.toSeconds(Math.abs(later.offsetNs() - earlier.offsetNs())) > 2 * sigmaS) {
      return;
    }
    long changeNs = Math.abs(later.offsetNs() - offsetNs);
    boolean isProved =
        changeNs >= MIN_OFFSET_NS && Nanos.toSeconds(changeNs) >= SIGMAS_TO_PROVE * sigmaS;
    isSettled = sigmaS <= SETTLED_SIGMA_S && (isProved || changeNs < MIN_OFFSET_NS);
    if (isProved || (offsetNs != 0 && (isSettled || sigmaS < REFINEMENT * offsetSigmaS))) {
      offsetNs = later.offsetNs();
      offsetSigmaS = sigmaS;
    }
  }
}

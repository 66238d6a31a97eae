package nerfvio.simulator.metrics;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;

/** An estimated pose beside the true one of the same instant. */
public record PosePair(long stampNs, Se3 estimate, Se3 truth) {
  /** The truth is not interpolated over a longer gap, nor does such a gap count as covered. */
  public static final long MAX_GAP_NS = 500_000_000;

  /** Returns no pair where the truth does not cover the instant. */
  public static Optional<PosePair> of(long stampNs, Se3 estimate, Trajectory truth) {
    return truth.at(stampNs, MAX_GAP_NS).map(truePose -> new PosePair(stampNs, estimate, truePose));
  }

  public double distanceM() {
    return estimate.distanceTo(truth);
  }

  public double angleRad() {
    return estimate.angleToRad(truth);
  }

  /**
   * Returns the error from the estimate to the truth, in the order and along the axes of a pose's
   * covariance.
   */
  public double[] error() {
    return estimate.errorTo(truth);
  }
}

package nerfvio.estimator.odometry;

import java.util.Optional;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.sensor.Nanos;

/** Detects an estimator that has diverged and will not recover by itself. */
final class DivergenceMonitor {
  /** Beyond this the filter's linearisation no longer holds. */
  private static final double MAX_VELOCITY_RMS_M_PER_S = 2;

  private static final double MEMORY_S = 1;

  /** A healthy filter accepts some hundred observations for each corner that it rejects. */
  private static final double MAX_REJECTED_SHARE = 0.35;

  private static final double MIN_REJECTED = 100;

  private double accepted;
  private double rejected;
  private long lastNs;

  DivergenceMonitor(long startNs) {
    lastNs = startNs;
  }

  /** Whether half as many corners have been rejected as prove a divergence. */
  boolean isImminent() {
    return hasRejected(MIN_REJECTED / 2);
  }

  private boolean hasRejected(double least) {
    return rejected > least && rejected > MAX_REJECTED_SHARE * (accepted + rejected);
  }

  /** Forgets the corners that were rejected so far. */
  void forgive() {
    rejected = 0;
  }

  Optional<OdometryFault> check(Estimator estimator, GateResults gateResults) {
    double kept = Math.exp(-Nanos.toSeconds(estimator.stampNs() - lastNs) / MEMORY_S);
    lastNs = estimator.stampNs();
    accepted = kept * accepted + gateResults.accepted();
    // Corners that move in front of a resting box belong to passers-by, and are no sign of
    // divergence.
    rejected = kept * rejected + (estimator.isResting() ? 0 : gateResults.rejectedIds().size());
    if (!estimator.inertialState().worldFromImu().translation().isFinite()
        || hasRejected(MIN_REJECTED)) {
      return Optional.of(OdometryFault.SENSORS_DISAGREE);
    }
    return estimator.velocityRmsMPerS() < MAX_VELOCITY_RMS_M_PER_S
        ? Optional.empty()
        : Optional.of(OdometryFault.TOO_UNCERTAIN);
  }
}

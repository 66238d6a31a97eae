package nerfvio.estimator.odometry;

import java.util.Optional;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Nanos;

/**
 * Doubts an estimator that has been blind. With a wrong velocity it would triangulate new corners
 * at a wrong scale, and be sure of it. So the initializer runs beside it, and gives a second
 * opinion.
 */
final class Probation {
  /** An estimator whose velocity is less certain than this gets no corners without their depth. */
  private static final double ADRIFT_M_PER_S = 0.25;

  private static final long MAX_WAIT_NS = Nanos.ofSeconds(1.5);

  /** This also covers the frame by which the second opinion is ahead. */
  private static final double SLACK_M_PER_S = 0.1;

  private static final double SIGMAS = 2;

  private long untilNs = Long.MIN_VALUE;
  private boolean isOn;
  private boolean isAdrift;

  /** Takes the estimator before a frame. Returns whether a probation begins with that frame. */
  boolean watch(Estimator running, boolean isBlind, boolean hasDepth) {
    boolean wasOn = isOn;
    isAdrift = (isBlind || (isAdrift && !hasDepth)) && running.velocityRmsMPerS() > ADRIFT_M_PER_S;
    untilNs = isBlind ? running.stampNs() + MAX_WAIT_NS : untilNs;
    isOn = isAdrift || (!isBlind && running.stampNs() < untilNs);
    return isOn && !wasOn;
  }

  boolean isOn() {
    return isOn;
  }

  /** Whether the estimator must coast on, until depth or the map helps it or a new one starts. */
  boolean isAdrift() {
    return isAdrift;
  }

  /** Ends the probation with the second opinion. Returns why that must replace the estimator. */
  Optional<OdometryFault> judge(Estimator running, InitialState found) {
    boolean wasAdrift = isAdrift;
    end();
    if (wasAdrift) {
      return Optional.of(OdometryFault.TOO_UNCERTAIN);
    }
    int v = InertialState.VELOCITY;
    double rmsMPerS =
        Math.hypot(
            Math.sqrt(Mat3.ofBlock(found.covariance(), v, v).trace()), running.velocityRmsMPerS());
    double offMPerS =
        found.state().velocityInImu().minus(running.inertialState().velocityInImu()).norm();
    return offMPerS > SLACK_M_PER_S + SIGMAS * rmsMPerS
        ? Optional.of(OdometryFault.SENSORS_DISAGREE)
        : Optional.empty();
  }

  void end() {
    untilNs = Long.MIN_VALUE;
    isOn = false;
    isAdrift = false;
  }
}

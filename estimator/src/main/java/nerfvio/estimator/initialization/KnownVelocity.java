package nerfvio.estimator.initialization;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.InertialNode;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.sensor.Nanos;

/** The IMU's velocity in the IMU frame, from wheel odometry. */
public record KnownVelocity(long stampNs, Vec3 mPerS) {
  private static final double SIGMA_M_PER_S = 0.01;
  private static final double SIGMA_SHARE = 0.06;
  private static final double USUAL_ACCELERATION_M_PER_S2 = 0.3;

  /**
   * A lower speed is not trusted, because the wheels of a robot that is being carried also read
   * zero.
   */
  private static final double MIN_SPEED_M_PER_S = 0.03;

  boolean isRolling() {
    return mPerS.norm() > MIN_SPEED_M_PER_S;
  }

  /**
   * Returns a prior on the velocity of the node that is nearest in time. Its variance grows with
   * the speed, and with the time Δt to that node: σ² = σ₀² + (k |v|)² + (a Δt)².
   */
  Factor prior(List<Long> stampsNs, List<InertialNode> nodes) {
    long nearestNs =
        Collections.min(stampsNs, Comparator.comparingLong(other -> Math.abs(other - stampNs)));
    InertialNode node = nodes.get(stampsNs.indexOf(nearestNs));
    double change = USUAL_ACCELERATION_M_PER_S2 * Nanos.toSeconds(nearestNs - stampNs);
    double sigma = new Vec3(SIGMA_M_PER_S, SIGMA_SHARE * mPerS.norm(), change).norm();
    return PriorFactor.about(node.velocity(), node.pose().value().rotation().apply(mPerS), sigma);
  }
}

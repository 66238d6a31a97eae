package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The zero-velocity update, as a constraint on the pose. It holds a resting box in place while the
 * landmarks cannot, in the dark or behind people, and ends when the IMU measures an acceleration.
 * It is inactive while landmarks are in view, so that they can show a slow creep.
 */
final class ZeroVelocityUpdater {
  static final int SIZE = 6;

  // The box is at rest once it has stayed this near one pose for this long.
  private static final double REST_M = 0.003;
  private static final double REST_RAD = 0.003;
  private static final long REST_NS = Nanos.ofSeconds(2);

  /** Updates are this far apart, so that a gentle acceleration has time to show. */
  private static final long UPDATE_PERIOD_NS = Nanos.ofSeconds(0.49);

  private static final double SIGMA_M = 0.001;
  private static final double SIGMA_RAD = 0.001;

  /** The gate is widened, since ten minutes of rest make a thousand χ² tests. */
  private static final double GATE_FACTOR = 1.5;

  /** A speed above this multiple of its own RMS error ends the rest. */
  private static final double MAX_SPEED_RATIO = 2;

  // Corners are used again once the image has been static for a while, and the hold ends a little
  // later.

  private static final long STILL_NS = Nanos.ofSeconds(1);
  private static final long HANDOVER_NS = Nanos.ofSeconds(2);

  private final State state;
  private final Propagator propagator;
  private Se3 restingPose = Se3.IDENTITY;
  private long restingSinceNs = Long.MAX_VALUE;
  private int mostLandmarks;
  private @Nullable PoseState place;
  private long updatedNs;
  private long heldSinceNs;

  ZeroVelocityUpdater(State state, Propagator propagator) {
    this.propagator = propagator;
    this.state = state;
  }

  /**
   * Constrains the newest clone while the box is held. Returns the corners that the other updates
   * may use.
   */
  CornerSet update(Clone view, CornerSet corners, long viewStillNs, int landmarks) {
    if (place == null) {
      watch(view, landmarks);
    }
    PoseState held = place;
    if (held == null) {
      return corners;
    }
    Measurement measurement = measurement(view, held);
    long stillNs = Math.min(viewStillNs, view.frameNs - heldSinceNs);
    boolean hasLeft =
        !(state.chiSquare(measurement) < GATE_FACTOR * measurement.gate())
            || propagator.imu.value.velocityInWorld().norm()
                > MAX_SPEED_RATIO * propagator.velocityRmsMPerS();
    if (hasLeft || stillNs > HANDOVER_NS) {
      state.remove(held);
      place = null;
      restartRest(view, hasLeft ? view.frameNs : restingSinceNs);
      return corners;
    }
    if (view.frameNs - updatedNs >= UPDATE_PERIOD_NS) {
      state.update(List.of(measurement));
      updatedNs = view.frameNs;
    }
    return stillNs > STILL_NS ? corners : CornerSet.EMPTY;
  }

  boolean isHolding() {
    return place != null;
  }

  boolean isResting(long frameNs) {
    return restingSinceNs <= frameNs - REST_NS;
  }

  /** r = log(T_view⁻¹ T_held), with H = Ad(T_held⁻¹) [I, −I]. */
  static Measurement measurement(Clone view, PoseState place) {
    DMatrixRMaj byView = PoseState.adjoint(place.pose.inverse());
    return Measurement.whitened(
        Jacobian.of(Matrices.beside(byView, Matrices.scaled(-1, byView)), view, place),
        view.pose.inverse().times(place.pose).log(),
        Matrices.variances(SIGMA_M, SIGMA_M, SIGMA_M, SIGMA_RAD, SIGMA_RAD, SIGMA_RAD));
  }

  private void watch(Clone view, int landmarks) {
    if (restingSinceNs > view.frameNs
        || view.pose.distanceTo(restingPose) > REST_M
        || view.pose.angleToRad(restingPose) > REST_RAD) {
      restartRest(view, view.frameNs);
    }
    mostLandmarks = Math.max(mostLandmarks, landmarks);
    if (isResting(view.frameNs) && 2 * landmarks < mostLandmarks) {
      place = new PoseState(view.pose);
      state.add(place, Jacobian.of(CommonOps_DDRM.identity(SIZE), view), new DMatrixRMaj(6, 6));
      updatedNs = view.frameNs;
      heldSinceNs = view.frameNs;
    }
  }

  private void restartRest(Clone view, long sinceNs) {
    restingPose = view.pose;
    restingSinceNs = sinceNs;
    mostLandmarks = 0;
  }
}

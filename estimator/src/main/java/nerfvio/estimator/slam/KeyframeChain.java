package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;

/**
 * The keyframes of a survey, in one frame. Those that odometry has no state for wait until it
 * starts, and are then placed backwards by the IMU; so is each restart joined to what came before.
 */
final class KeyframeChain {
  private static final long MAX_WAIT_NS = Nanos.ofSeconds(20);

  private final ImuLog imu;
  private final List<Keyframe> keyframes = new ArrayList<>();
  private final List<Waiting> waiting = new ArrayList<>();
  private Se3 pathFromWorld = Se3.IDENTITY;
  private Calibration learned;
  private int run = -1;
  private double unaidedS;

  /** The frames since the keyframe before, up to and with this one. */
  private record Waiting(List<FrameStamps> moments, KeyframeObservations sightings) {
    long imuNs() {
      return moments.get(moments.size() - 1).imuNs();
    }
  }

  /** The filter's state. Each {@code run} of the filter has a level world of its own. */
  record Estimate(InertialState state, Calibration calibration, int run) {}

  KeyframeChain(ImuLog imu, Calibration stated) {
    this.imu = imu;
    learned = stated;
  }

  /** With an estimate, the keyframe is the last of {@link #keyframes} afterwards. */
  void add(List<FrameStamps> moments, KeyframeObservations sightings, Optional<Estimate> estimate) {
    Waiting next = new Waiting(List.copyOf(moments), sightings);
    waiting.add(next);
    if (estimate.isPresent()) {
      placeBackwards(estimate.get());
    } else if (next.imuNs() - waiting.get(0).imuNs() > MAX_WAIT_NS) {
      placeForwards(waiting.remove(0));
    }
  }

  /** Places those that still wait. */
  void finish() {
    waiting.forEach(this::placeForwards);
    waiting.clear();
  }

  List<Keyframe> keyframes() {
    return keyframes;
  }

  /** The calibration by the filter's newest estimate. */
  Calibration learned() {
    return learned;
  }

  private void placeBackwards(Estimate estimate) {
    learned = estimate.calibration();
    InertialState[] states = new InertialState[waiting.size()];
    states[states.length - 1] = estimate.state();
    for (int i = states.length - 1; i > 0; i--) {
      states[i - 1] =
          imu.carry(
              states[i],
              waiting.get(i).imuNs(),
              waiting.get(i - 1).imuNs(),
              learned.imuIntrinsics());
    }
    if (estimate.run() != run && !keyframes.isEmpty()) {
      Se3 expected = carriedTo(waiting.get(0), states[0].bias()).worldFromImu();
      pathFromWorld = Se3.levelFit(expected, states[0].worldFromImu());
    }
    for (int i = 0; i < states.length; i++) {
      append(waiting.get(i), inPath(states[i]), estimate.run() == run);
    }
    run = estimate.run();
    waiting.clear();
  }

  /** With nothing to go on from, the keyframe is left out. */
  private void placeForwards(Waiting next) {
    if (!keyframes.isEmpty()) {
      append(next, carriedTo(next, newest().state().bias()), false);
    }
  }

  private InertialState carriedTo(Waiting next, ImuBias bias) {
    return imu.integrate(newest().moment().imuNs(), next.imuNs(), learned.imuIntrinsics(), bias)
        .predict(newest().state());
  }

  private void append(Waiting next, InertialState state, boolean isFiltered) {
    DriftBound drift = DriftBound.NONE;
    double gapS = 0;
    if (!keyframes.isEmpty()) {
      Keyframe before = newest();
      double durationS = Nanos.toSeconds(next.imuNs() - before.moment().imuNs());
      boolean isAided =
          isFiltered
              && next.sightings().sharedWith(before.sightings()) >= KeyframeObservations.MIN_SHARED;
      unaidedS = isAided ? 0 : unaidedS + durationS;
      gapS = imu.gapS(before.moment().imuNs(), next.imuNs());
      double distanceM = state.worldFromImu().distanceTo(before.state().worldFromImu());
      drift = before.drift().plus(DriftBound.ofStep(distanceM, durationS, unaidedS, gapS));
    }
    double rate = imu.at(next.imuNs()).gyroRadPerS().minus(state.gyroBias()).norm();
    keyframes.add(new Keyframe(next.moments(), gapS, rate, next.sightings(), state, drift));
  }

  private Keyframe newest() {
    return keyframes.get(keyframes.size() - 1);
  }

  private InertialState inPath(InertialState state) {
    return new InertialState(
        pathFromWorld.times(state.worldFromImu()),
        pathFromWorld.rotation().apply(state.velocityInWorld()),
        state.gyroBias(),
        state.accelBias());
  }
}

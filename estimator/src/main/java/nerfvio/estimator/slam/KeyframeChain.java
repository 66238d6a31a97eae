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
 * The keyframes of a survey, in one common frame. Keyframes for which odometry has no state wait
 * until it initializes, and then get their states by backward IMU propagation. The same propagation
 * joins each restart to the keyframes before it.
 */
final class KeyframeChain {
  private static final long MAX_WAIT_NS = Nanos.ofSeconds(20);

  private final ImuLog imu;
  private final List<Keyframe> keyframes = new ArrayList<>();
  private final List<Waiting> waiting = new ArrayList<>();
  private Se3 surveyFromWorld = Se3.IDENTITY;
  private Calibration learned;
  private int run = -1;
  private double unaidedS;

  /**
   * A keyframe that has no state yet, with the frames after the previous keyframe, including its
   * own.
   */
  private record Waiting(List<FrameStamps> frames, KeyframeObservations observations) {
    long imuNs() {
      return frames.get(frames.size() - 1).imuNs();
    }
  }

  /** The filter's state. Each {@code run} of the filter has its own gravity-aligned world frame. */
  record Estimate(InertialState state, Calibration calibration, int run) {}

  KeyframeChain(ImuLog imu, Calibration stated) {
    this.imu = imu;
    learned = stated;
  }

  /**
   * Adds a keyframe. If there is an estimate, the keyframe is the last of {@link #keyframes}
   * afterwards; otherwise it waits.
   */
  void add(
      List<FrameStamps> frames, KeyframeObservations observations, Optional<Estimate> estimate) {
    Waiting next = new Waiting(List.copyOf(frames), observations);
    waiting.add(next);
    if (estimate.isPresent()) {
      placeBackwards(estimate.get());
    } else if (next.imuNs() - waiting.get(0).imuNs() > MAX_WAIT_NS) {
      placeForwards(waiting.remove(0));
    }
  }

  /** Places the keyframes that are still waiting, by forward propagation. */
  void finish() {
    waiting.forEach(this::placeForwards);
    waiting.clear();
  }

  List<Keyframe> keyframes() {
    return keyframes;
  }

  Se3 surveyFromCamera(int keyframe) {
    return keyframes.get(keyframe).state().worldFromImu().times(learned.imuFromCamera());
  }

  /** Returns the filter's newest estimate of the calibration. */
  Calibration learned() {
    return learned;
  }

  private void placeBackwards(Estimate estimate) {
    learned = estimate.calibration();
    InertialState[] states = new InertialState[waiting.size()];
    states[states.length - 1] = estimate.state();
    for (int i = states.length - 1; i > 0; i--) {
      states[i - 1] =
          imu.propagate(
              states[i],
              waiting.get(i).imuNs(),
              waiting.get(i - 1).imuNs(),
              learned.imuIntrinsics());
    }
    if (estimate.run() != run && !keyframes.isEmpty()) {
      Se3 expected = propagatedTo(waiting.get(0), states[0].bias()).worldFromImu();
      surveyFromWorld = Se3.levelFit(expected, states[0].worldFromImu());
    }
    for (int i = 0; i < states.length; i++) {
      append(waiting.get(i), inSurveyFrame(states[i]), estimate.run() == run);
    }
    run = estimate.run();
    waiting.clear();
  }

  /**
   * Propagates the newest keyframe's state to the next. If there is no keyframe yet, the next is
   * dropped.
   */
  private void placeForwards(Waiting next) {
    if (!keyframes.isEmpty()) {
      append(next, propagatedTo(next, newest().state().bias()), false);
    }
  }

  private InertialState propagatedTo(Waiting next, ImuBias bias) {
    return imu.integrate(newest().stamps().imuNs(), next.imuNs(), learned.imuIntrinsics(), bias)
        .predict(newest().state());
  }

  private void append(Waiting next, InertialState state, boolean isFiltered) {
    DriftBound drift = DriftBound.NONE;
    double gapS = 0;
    if (!keyframes.isEmpty()) {
      Keyframe before = newest();
      double durationS = Nanos.toSeconds(next.imuNs() - before.stamps().imuNs());
      boolean isAided =
          isFiltered
              && next.observations().sharedWith(before.observations())
                  >= KeyframeObservations.MIN_SHARED;
      unaidedS = isAided ? 0 : unaidedS + durationS;
      gapS = imu.gapS(before.stamps().imuNs(), next.imuNs());
      double distanceM = state.worldFromImu().distanceTo(before.state().worldFromImu());
      drift = before.drift().plus(DriftBound.ofStep(distanceM, durationS, unaidedS, gapS));
    }
    double rate = imu.at(next.imuNs()).gyroRadPerS().minus(state.gyroBias()).norm();
    keyframes.add(new Keyframe(next.frames(), gapS, rate, next.observations(), state, drift));
  }

  private Keyframe newest() {
    return keyframes.get(keyframes.size() - 1);
  }

  private InertialState inSurveyFrame(InertialState state) {
    return new InertialState(
        surveyFromWorld.times(state.worldFromImu()),
        surveyFromWorld.rotation().apply(state.velocityInWorld()),
        state.gyroBias(),
        state.accelBias());
  }
}

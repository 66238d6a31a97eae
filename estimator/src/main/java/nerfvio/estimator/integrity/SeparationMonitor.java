package nerfvio.estimator.integrity;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuDoubt;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Solution separation: carries earlier states on by the IMU alone, and compares their velocity with
 * the estimator's. A view that starts to move drags the estimator along too gently for its gates.
 */
final class SeparationMonitor {
  private static final long PERIOD_NS = Nanos.ofSeconds(0.4);
  private static final int SOLUTIONS = 2;
  private static final double SLACK_M_PER_S = 0.1;
  private static final double SIGMAS = 3;
  private static final double LEARNING_FACTOR = 2;

  /** The estimator takes the drag for a tilt or a bias, and stays suspect for this long. */
  private static final long HOLD_NS = Nanos.ofSeconds(0.7);

  private record Solution(
      InertialState state, ImuIntrinsics intrinsics, double rmsMPerS, double limitMPerS) {
    Solution after(List<ImuSample> samples) {
      List<ImuSample> corrected = samples.stream().map(intrinsics::corrected).toList();
      Preintegration step =
          new Preintegration(corrected, state.gyroBias(), state.accelBias(), ImuNoise.D455);
      return new Solution(step.predict(state), intrinsics, rmsMPerS, limitMPerS);
    }
  }

  private final List<Solution> solutions = new ArrayList<>();
  private long stampNs;
  private long dueNs = Long.MIN_VALUE;
  private long suspectUntilNs = Long.MIN_VALUE;
  private long riseDoubtedUntilNs = Long.MIN_VALUE;

  /** Takes the estimator after a frame, and the raw samples up to it. */
  void add(Estimator estimator, ImuBuffer imu, double accelErrorMPerS2) {
    long previousNs = stampNs;
    stampNs = estimator.stampNs();
    InertialState now = estimator.inertialState();
    if (!solutions.isEmpty()) {
      List<ImuSample> samples = imu.between(previousNs, stampNs);
      ImuDoubt doubt = samples.stream().map(ImuSample::doubt).reduce(ImuDoubt.NONE, ImuDoubt::or);
      if (doubt.isOfAFault()) {
        solutions.clear();
      }
      riseDoubtedUntilNs =
          doubt.vertical() > 0 ? stampNs + (SOLUTIONS + 1) * PERIOD_NS : riseDoubtedUntilNs;
      solutions.replaceAll(one -> one.after(samples));
    }
    // A young estimator is still learning its tilt and biases, without which the IMU carries
    // nothing.
    solutions.removeIf(one -> one.rmsMPerS > LEARNING_FACTOR * estimator.velocityRmsMPerS());
    if (solutions.stream().anyMatch(one -> separationMPerS(one.state, now) > one.limitMPerS)) {
      suspectUntilNs = stampNs + HOLD_NS;
    }
    if (stampNs >= dueNs) {
      dueNs = stampNs + PERIOD_NS;
      solutions.add(
          new Solution(
              now,
              estimator.calibration().imuIntrinsics(),
              estimator.velocityRmsMPerS(),
              SLACK_M_PER_S
                  + accelErrorMPerS2 * Nanos.toSeconds(SOLUTIONS * PERIOD_NS)
                  + SIGMAS * estimator.velocityRmsMPerS()));
      if (solutions.size() > SOLUTIONS) {
        solutions.remove(0);
      }
    }
  }

  /** The map may turn the estimator's world, so the velocities are compared in the IMU's frame. */
  private double separationMPerS(InertialState carried, InertialState now) {
    Vec3 inWorld =
        now.worldFromImu().rotation().apply(carried.velocityInImu().minus(now.velocityInImu()));
    return stampNs < riseDoubtedUntilNs ? Math.hypot(inWorld.x(), inWorld.y()) : inWorld.norm();
  }

  void restart() {
    solutions.clear();
    suspectUntilNs = Long.MIN_VALUE;
  }

  boolean isSuspect() {
    return stampNs < suspectUntilNs;
  }
}

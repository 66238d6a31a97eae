package nerfvio.estimator.initialization;

import static nerfvio.estimator.inertial.InertialState.ACCEL_BIAS;
import static nerfvio.estimator.inertial.InertialState.GYRO_BIAS;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/**
 * How the IMU was moving when an earlier run ended. It counts only if the IMU's clock has run on
 * with hardly a break, as in a recording that was cut in two. The vectors are along the IMU's axes.
 *
 * @param up the direction against gravity
 */
public record RememberedMotion(long stampNs, Vec3 linearMPerS, Vec3 angularRadPerS, Vec3 up) {
  /** The velocities are taken to hold for this long. */
  private static final double MAX_COAST_S = 1;

  /** After a longer break, they are too uncertain to initialize from. */
  private static final double MAX_BREAK_S = 0.2;

  /** The IMU alone carries the state for this long at most, since its biases are unknown. */
  private static final long MAX_WINDOW_NS = Nanos.ofSeconds(0.6);

  // A slower box is left to the static initialization, which also measures the gyro's bias.
  private static final double MIN_SPEED_M_PER_S = 0.03;
  private static final double MIN_RATE_RAD_PER_S = 0.03;

  private static final double GAUGE_VARIANCE = 1e-8;
  private static final double TILT_SIGMA_RAD = 0.015;
  private static final double VELOCITY_SIGMA_M_PER_S = 0.08;
  private static final double GYRO_BIAS_SIGMA_RAD_PER_S = 0.02;
  private static final double ACCEL_BIAS_SIGMA_M_PER_S2 = 0.1;

  /** The way that the IMU has gone by an instant, {@code thenFromNow}; none after a long break. */
  public Se3 coastedUntil(long nowNs) {
    double sinceS = secondsUntil(nowNs);
    return Math.abs(sinceS) > MAX_COAST_S
        ? Se3.IDENTITY
        : Se3.exp(linearMPerS.times(sinceS), angularRadPerS.times(sinceS));
  }

  /** Propagates the motion through a run's first frames, and returns the state at the last one. */
  public Optional<InitialState> attempt(List<TrackedFrame> window, ImuBuffer imu, ImuNoise noise) {
    long lastNs = window.get(window.size() - 1).stampNs();
    List<Long> stampsNs =
        window.stream()
            .map(TrackedFrame::stampNs)
            .dropWhile(
                frameNs -> imu.longestGapNs(frameNs, lastNs) > DynamicInitializer.MAX_IMU_GAP_NS)
            .toList();
    if (stampsNs.size() < 2
        || Math.abs(secondsUntil(stampsNs.get(0))) > MAX_BREAK_S
        || lastNs - stampsNs.get(0) > MAX_WINDOW_NS
        || (linearMPerS.norm() < MIN_SPEED_M_PER_S && angularRadPerS.norm() < MIN_RATE_RAD_PER_S)) {
      return Optional.empty();
    }
    long firstNs = stampsNs.get(0);
    So3 worldFromImu = So3.between(up, Vec3.Z).times(coastedUntil(firstNs).rotation());
    InertialState first =
        new InertialState(
            new Se3(worldFromImu, Vec3.ZERO),
            worldFromImu.apply(linearMPerS),
            Vec3.ZERO,
            Vec3.ZERO);
    InertialState last = first;
    List<TimedPose> path = new ArrayList<>();
    for (long frameNs : stampsNs) {
      if (frameNs > firstNs) {
        last =
            new Preintegration(imu.between(firstNs, frameNs), Vec3.ZERO, Vec3.ZERO, noise)
                .predict(first);
      }
      path.add(new TimedPose(frameNs, last.worldFromImu()));
    }
    // The last frame's position is the world's origin.
    Se3 shift = new Se3(So3.IDENTITY, last.worldFromImu().translation().negated());
    return Optional.of(
        new InitialState(
            new InertialState(
                shift.times(last.worldFromImu()), last.velocityInWorld(), Vec3.ZERO, Vec3.ZERO),
            covariance(),
            new Trajectory(path).in(shift)));
  }

  /** The stamps may be those of different clocks, whose difference would overflow. */
  private double secondsUntil(long nowNs) {
    return Nanos.toSeconds(nowNs) - Nanos.toSeconds(stampNs);
  }

  private static DMatrixRMaj covariance() {
    DMatrixRMaj covariance = new DMatrixRMaj(InertialState.SIZE, InertialState.SIZE);
    Mat3.diagonal(GAUGE_VARIANCE).copyInto(covariance, POSITION, POSITION);
    putSigma(covariance, ORIENTATION, TILT_SIGMA_RAD);
    covariance.set(ORIENTATION + 2, ORIENTATION + 2, GAUGE_VARIANCE);
    putSigma(covariance, VELOCITY, VELOCITY_SIGMA_M_PER_S);
    putSigma(covariance, GYRO_BIAS, GYRO_BIAS_SIGMA_RAD_PER_S);
    putSigma(covariance, ACCEL_BIAS, ACCEL_BIAS_SIGMA_M_PER_S2);
    return covariance;
  }

  private static void putSigma(DMatrixRMaj covariance, int block, double sigma) {
    Mat3.diagonal(sigma * sigma).copyInto(covariance, block, block);
  }
}

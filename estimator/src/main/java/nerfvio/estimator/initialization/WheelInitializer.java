package nerfvio.estimator.initialization;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.ejml.data.DMatrixRMaj;

/**
 * Initializes from wheel odometry when the camera is blind. The wheels give the velocities v₁ and
 * v₂ and the mean angular rate ω, so the IMU's preintegration gives the gyro bias and gravity, in
 * the IMU frame of v₂:
 *
 * <pre>
 * b_g = log(ΔR) / T − ω      g T = v₂ − ΔRᵀ (v₁ + Δv)
 * </pre>
 */
public final class WheelInitializer {
  public static final long MIN_WINDOW_NS = Nanos.ofSeconds(0.29);

  // The wheels' standard deviations: at rest, and as a fraction of their reading.
  private static final double SIGMA_M_PER_S = 0.01;
  private static final double SIGMA_RAD_PER_S = 0.002;
  private static final double SIGMA_SHARE = 0.06;

  /** Wheels of unequal size report a rotation while the robot drives straight. */
  private static final double YAW_DRIFT_RAD_PER_M = 0.03;

  private static final double ACCEL_BIAS_SIGMA_M_PER_S2 = 0.1;

  // Beyond these limits the wheels do not describe the motion: the robot is slipping, or being
  // carried.
  private static final double MAX_GRAVITY_ERROR_M_PER_S2 = 1;
  private static final double MAX_GYRO_BIAS_RAD_PER_S = 0.1;
  private static final double MAX_TILT_RAD = Math.toRadians(20);

  private WheelInitializer() {}

  /**
   * Returns the state at {@code stampNs}, or empty if the wheels and the IMU do not agree.
   *
   * @param wheels the wheel samples from shortly before {@code stampNs}, oldest first
   */
  public static Optional<InitialState> attempt(
      long stampNs, List<WheelSample> wheels, Se3 baseFromImu, ImuBuffer imu, ImuNoise noise) {
    if (wheels.size() < 2
        || wheels.get(wheels.size() - 1).stampNs() - wheels.get(0).stampNs() < MIN_WINDOW_NS
        || imu.longestGapNs(wheels.get(0).stampNs(), stampNs) > DynamicInitializer.MAX_IMU_GAP_NS) {
      return Optional.empty();
    }
    int third = Math.max(wheels.size() / 3, 1);
    WheelSample first = WheelSample.mean(wheels.subList(0, third));
    WheelSample last = WheelSample.mean(wheels.subList(wheels.size() - third, wheels.size()));
    WheelSample mean = WheelSample.mean(wheels);
    So3 imuFromBase = baseFromImu.rotation().inverse();

    List<ImuSample> all =
        imu.between(wheels.get(0).stampNs(), wheels.get(wheels.size() - 1).stampNs());
    Preintegration raw = new Preintegration(all, Vec3.ZERO, Vec3.ZERO, noise);
    Vec3 gyroBias =
        raw.deltaRotation()
            .log()
            .times(1 / raw.durationS())
            .minus(imuFromBase.apply(mean.angularRadPerS()));

    Preintegration between =
        new Preintegration(
            imu.between(first.stampNs(), last.stampNs()), gyroBias, Vec3.ZERO, noise);
    Preintegration since =
        new Preintegration(imu.between(last.stampNs(), stampNs), gyroBias, Vec3.ZERO, noise);
    Vec3 velocity = last.imuVelocityMPerS(baseFromImu);
    Vec3 unexplained = first.imuVelocityMPerS(baseFromImu).plus(between.deltaVelocity());
    Vec3 gravity =
        velocity
            .minus(between.deltaRotation().inverse().apply(unexplained))
            .times(1 / between.durationS());
    double excess = gravity.norm() - InertialState.GRAVITY_M_PER_S2.norm();
    if (!(Math.abs(excess) < MAX_GRAVITY_ERROR_M_PER_S2
        && gyroBias.norm() < MAX_GYRO_BIAS_RAD_PER_S
        && -gravity.normalized().dot(imuFromBase.apply(Vec3.Z)) > Math.cos(MAX_TILT_RAD))) {
      return Optional.empty();
    }

    So3 nowFromLast = since.deltaRotation().inverse();
    Vec3 velocityNow = velocity.plus(gravity.times(since.durationS())).plus(since.deltaVelocity());
    Vec3 accelBias = nowFromLast.apply(gravity.normalized()).times(-excess);
    double[] state =
        Stream.of(
                nowFromLast.apply(gravity).plus(accelBias),
                nowFromLast.apply(velocityNow),
                gyroBias,
                accelBias)
            .flatMapToDouble(part -> Arrays.stream(part.toArray()))
            .toArray();
    BodyState body =
        new BodyState(
            new DMatrixRMaj(state), covariance(mean, between, since), List.of(Se3.IDENTITY));
    return Optional.of(body.levelled(List.of(stampNs), 0));
  }

  /**
   * Returns the covariance in the order of {@link BodyState}. An accelerometer bias cannot be told
   * from an error of gravity, so the two are correlated.
   */
  private static DMatrixRMaj covariance(
      WheelSample mean, Preintegration between, Preintegration since) {
    double speed = mean.linearMPerS().norm();
    double bias = Math.pow(ACCEL_BIAS_SIGMA_M_PER_S2, 2);
    double acceleration = 2 * Math.pow(SIGMA_M_PER_S / between.durationS(), 2);
    double velocity =
        Math.pow(Math.hypot(SIGMA_M_PER_S, SIGMA_SHARE * speed), 2)
            + acceleration * Math.pow(since.durationS(), 2);
    Vec3 rateSigmas =
        new Vec3(
            SIGMA_RAD_PER_S,
            SIGMA_SHARE * mean.angularRadPerS().norm(),
            YAW_DRIFT_RAD_PER_M * speed);
    DMatrixRMaj covariance = new DMatrixRMaj(BodyState.SIZE, BodyState.SIZE);
    Mat3.diagonal(bias + acceleration).copyInto(covariance, 0, 0);
    Mat3.diagonal(velocity).copyInto(covariance, 3, 3);
    Mat3.diagonal(rateSigmas.dot(rateSigmas)).copyInto(covariance, 6, 6);
    Mat3.diagonal(bias).copyInto(covariance, 9, 9);
    Mat3.diagonal(bias).copyInto(covariance, 0, 9);
    Mat3.diagonal(bias).copyInto(covariance, 9, 0);
    return covariance;
  }
}

package nerfvio.estimator.initialization;

import static nerfvio.estimator.inertial.InertialState.ACCEL_BIAS;
import static nerfvio.estimator.inertial.InertialState.GYRO_BIAS;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.ejml.data.DMatrixRMaj;

/**
 * Static initialization, which needs no initial jerk. The images decide whether the device is at
 * rest, because an IMU cannot tell rest from constant velocity, and motors make it vibrate. The
 * gyro bias is the mean rate, and the mean specific force f gives the tilt:
 *
 * <pre>
 * b_g = log(ΔR) / T      f = Δv / T      R f ∥ z      b_a = (|f| − g) f / |f|
 * </pre>
 */
public final class StaticInitializer {
  private static final long WINDOW_NS = Nanos.ofSeconds(0.29);
  private static final double MAX_SHIFT_PX = 1;
  private static final int MIN_CORNERS = 15;

  /** The velocity that can go unnoticed within {@link #MAX_SHIFT_PX}. */
  private static final double VELOCITY_SIGMA_M_PER_S = 0.04;

  private static final double ACCELERATION_SIGMA_M_PER_S2 = 0.1;
  private static final double ACCEL_BIAS_SIGMA_M_PER_S2 = 0.1;
  private static final double MAX_GRAVITY_ERROR_M_PER_S2 = 1;

  private final Calibration calibration;

  public StaticInitializer(Calibration calibration) {
    this.calibration = calibration;
  }

  /** Returns empty unless the window's last 0.3 s show no motion. */
  public Optional<InitialState> attempt(List<TrackedFrame> window, ImuBuffer imu) {
    TrackedFrame last = window.get(window.size() - 1);
    CornerSet corners = new CornerSet(last.corners());
    long stillSinceNs = last.stampNs();
    for (int i = window.size() - 2; i >= 0; i--) {
      CornerSet.Overlap overlap = corners.overlap(new CornerSet(window.get(i).corners()));
      if (overlap.count() < MIN_CORNERS || overlap.medianShiftPx() > MAX_SHIFT_PX) {
        break;
      }
      stillSinceNs = window.get(i).stampNs();
    }
    return last.stampNs() - stillSinceNs < WINDOW_NS
        ? Optional.empty()
        : atRest(stillSinceNs, last.stampNs(), imu);
  }

  private Optional<InitialState> atRest(long fromNs, long toNs, ImuBuffer imu) {
    Preintegration raw =
        new Preintegration(imu.between(fromNs, toNs), Vec3.ZERO, Vec3.ZERO, calibration.imuNoise());
    Vec3 gyroBias = raw.deltaRotation().log().times(1 / raw.durationS());
    Vec3 force =
        new Preintegration(imu.between(fromNs, toNs), gyroBias, Vec3.ZERO, calibration.imuNoise())
            .deltaVelocity()
            .times(1 / raw.durationS());
    double excess = force.norm() - InertialState.GRAVITY_M_PER_S2.norm();
    if (!(Math.abs(excess) < MAX_GRAVITY_ERROR_M_PER_S2)) {
      return Optional.empty();
    }
    Se3 pose = new Se3(So3.between(force, Vec3.Z), Vec3.ZERO);
    return Optional.of(
        new InitialState(
            new InertialState(pose, Vec3.ZERO, gyroBias, force.normalized().times(excess)),
            covariance(pose.rotation(), raw.durationS()),
            new Trajectory(List.of(new TimedPose(fromNs, pose), new TimedPose(toNs, pose)))));
  }

  /**
   * An accelerometer bias b perpendicular to gravity cannot be told from a tilt, so their errors
   * are correlated: δθ = z × (R b) / g.
   */
  private DMatrixRMaj covariance(So3 worldFromImu, double durationS) {
    double gravity = InertialState.GRAVITY_M_PER_S2.norm();
    Mat3 tiltByBias = Mat3.skew(Vec3.Z).times(worldFromImu.matrix()).times(1 / gravity);
    double biasVariance = square(ACCEL_BIAS_SIGMA_M_PER_S2);
    Mat3 tilt =
        tiltByBias
            .times(tiltByBias.transposed())
            .times(biasVariance + square(ACCELERATION_SIGMA_M_PER_S2));
    Camera camera = calibration.camera();
    DMatrixRMaj covariance = new DMatrixRMaj(InertialState.SIZE, InertialState.SIZE);
    Mat3.diagonal(1e-8).copyInto(covariance, POSITION, POSITION);
    tilt.plus(Mat3.diagonal(1e-8)).copyInto(covariance, ORIENTATION, ORIENTATION);
    Mat3.diagonal(square(VELOCITY_SIGMA_M_PER_S)).copyInto(covariance, VELOCITY, VELOCITY);
    Mat3.diagonal(square(MAX_SHIFT_PX / camera.fx() / durationS))
        .copyInto(covariance, GYRO_BIAS, GYRO_BIAS);
    Mat3.diagonal(biasVariance).copyInto(covariance, ACCEL_BIAS, ACCEL_BIAS);
    tiltByBias.times(biasVariance).copyInto(covariance, ORIENTATION, ACCEL_BIAS);
    tiltByBias.transposed().times(biasVariance).copyInto(covariance, ACCEL_BIAS, ORIENTATION);
    return covariance;
  }

  private static double square(double value) {
    return value * value;
  }
}

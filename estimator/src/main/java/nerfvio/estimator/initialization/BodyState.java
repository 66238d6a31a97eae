package nerfvio.estimator.initialization;

import static nerfvio.estimator.inertial.InertialState.ACCEL_BIAS;
import static nerfvio.estimator.inertial.InertialState.GYRO_BIAS;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A Gaussian estimate of the state at the last keyframe, expressed in that keyframe's IMU frame.
 *
 * @param mean 12×1: gravity, velocity, gyro bias, accelerometer bias
 * @param poses of all keyframes, in the last one's frame
 */
record BodyState(DMatrixRMaj mean, DMatrixRMaj covariance, List<Se3> poses) {
  static final int SIZE = 12;

  /**
   * Position and yaw are exact by definition. This variance only keeps the covariance positive
   * definite.
   */
  private static final double GAUGE_VARIANCE = 1e-10;

  // Calibration errors add these standard deviations to the velocity: a fraction of the speed, and
  // a constant.
  private static final double VELOCITY_SHARE = 0.025;
  private static final double VELOCITY_M_PER_S = 0.005;

  Vec3 gravity() {
    return Vec3.of(mean.data, 0);
  }

  Vec3 velocity() {
    return Vec3.of(mean.data, 3);
  }

  Vec3 gyroBias() {
    return Vec3.of(mean.data, 6);
  }

  Vec3 accelBias() {
    return Vec3.of(mean.data, 9);
  }

  /** The root mean square of the tilt's error. */
  double tiltSigmaRad() {
    return Math.sqrt(Mat3.ofBlock(covariance, 0, 0).trace()) / gravity().norm();
  }

  /** The root mean square of the velocity's error. */
  double velocitySigmaMPerS() {
    return Math.sqrt(Mat3.ofBlock(covariance, 3, 3).trace());
  }

  private So3 worldFromImu() {
    return So3.between(gravity(), InertialState.GRAVITY_M_PER_S2);
  }

  /**
   * Expresses the state in a gravity-aligned world whose z points up and whose origin is the last
   * keyframe.
   *
   * @param apparentBiasRadPerS a standard deviation that is added, in quadrature, to the gyro
   *     bias's
   */
  InitialState levelled(List<Long> stampsNs, double apparentBiasRadPerS) {
    Se3 worldFromImu = new Se3(worldFromImu(), Vec3.ZERO);
    Vec3 velocityInWorld = worldFromImu.apply(velocity());
    List<TimedPose> trajectory =
        IntStream.range(0, poses.size())
            .mapToObj(k -> new TimedPose(stampsNs.get(k), worldFromImu.times(poses.get(k))))
            .toList();
    return new InitialState(
        new InertialState(worldFromImu, velocityInWorld, gyroBias(), accelBias()),
        covarianceInWorld(apparentBiasRadPerS),
        new Trajectory(trajectory));
  }

  /**
   * Returns the Jacobian of the world-frame state with respect to this one. An error δg of gravity
   * becomes the tilt that keeps gravity pointing down:
   *
   * <pre>
   * δθ = z × R δg / |g|      δv_world = R δv + δθ × v_world
   * </pre>
   */
  DMatrixRMaj levellingJacobian() {
    Mat3 rotation = worldFromImu().matrix();
    Vec3 velocityInWorld = rotation.times(velocity());
    Mat3 tiltByGravity = Mat3.skew(Vec3.Z).times(rotation).times(1 / gravity().norm());
    DMatrixRMaj jacobian = new DMatrixRMaj(InertialState.SIZE, SIZE);
    tiltByGravity.copyInto(jacobian, ORIENTATION, 0);
    Mat3.skew(velocityInWorld.negated()).times(tiltByGravity).copyInto(jacobian, VELOCITY, 0);
    rotation.copyInto(jacobian, VELOCITY, 3);
    Mat3.IDENTITY.copyInto(jacobian, GYRO_BIAS, 6);
    Mat3.IDENTITY.copyInto(jacobian, ACCEL_BIAS, 9);
    return jacobian;
  }

  private DMatrixRMaj covarianceInWorld(double apparentBiasRadPerS) {
    DMatrixRMaj jacobian = levellingJacobian();
    DMatrixRMaj inWorld =
        CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(jacobian, covariance, null), jacobian, null);
    CommonOps_DDRM.symmUpperToFull(inWorld);
    double velocitySigma = Math.hypot(VELOCITY_M_PER_S, VELOCITY_SHARE * velocity().norm());
    for (int axis = 0; axis < 3; axis++) {
      inWorld.add(POSITION + axis, POSITION + axis, GAUGE_VARIANCE);
      inWorld.add(VELOCITY + axis, VELOCITY + axis, velocitySigma * velocitySigma);
      inWorld.add(GYRO_BIAS + axis, GYRO_BIAS + axis, apparentBiasRadPerS * apparentBiasRadPerS);
    }
    inWorld.add(ORIENTATION + 2, ORIENTATION + 2, GAUGE_VARIANCE);
    return inWorld;
  }
}

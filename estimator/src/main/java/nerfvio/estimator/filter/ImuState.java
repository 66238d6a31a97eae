package nerfvio.estimator.filter;

import static nerfvio.estimator.inertial.InertialState.ACCEL_BIAS;
import static nerfvio.estimator.inertial.InertialState.GRAVITY_M_PER_S2;
import static nerfvio.estimator.inertial.InertialState.GYRO_BIAS;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.SIZE;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The IMU's state (NeRF-VIO, equation 4), with a right-invariant error:
 *
 * <pre>R = exp(θ) R̂,   p = exp(θ) p̂ + δp,   v = exp(θ) v̂ + δv</pre>
 *
 * The error's first six numbers are the twist of a {@link PoseState}.
 */
final class ImuState extends StateVariable {
  InertialState value;

  /**
   * x̃' = Φ x̃ + n, where n has the covariance Q (NeRF-VIO, equation 10, integrated over a step).
   */
  record Transition(DMatrixRMaj matrix, DMatrixRMaj noise) {}

  ImuState(InertialState value) {
    super(SIZE);
    this.value = value;
  }

  @Override
  void correct(double[] error, int offset) {
    value = plus(error, offset);
  }

  InertialState plus(double[] error, int offset) {
    Vec3 theta = Vec3.of(error, offset + ORIENTATION);
    return new InertialState(
        Se3.exp(Vec3.of(error, offset + POSITION), theta).times(value.worldFromImu()),
        Se3.exp(Vec3.of(error, offset + VELOCITY), theta).apply(value.velocityInWorld()),
        value.gyroBias().plus(Vec3.of(error, offset + GYRO_BIAS)),
        value.accelBias().plus(Vec3.of(error, offset + ACCEL_BIAS)));
  }

  /**
   * The Jacobian of the right-invariant error with respect to the error of {@link
   * InertialState#perturbed}: δp += p × θ, and δv += v × θ.
   */
  DMatrixRMaj invariantFromPlain() {
    DMatrixRMaj matrix = CommonOps_DDRM.identity(SIZE);
    Mat3.skew(value.worldFromImu().translation()).copyInto(matrix, POSITION, ORIENTATION);
    Mat3.skew(value.velocityInWorld()).copyInto(matrix, VELOCITY, ORIENTATION);
    return matrix;
  }

  /**
   * Propagates the estimate to the end of {@code motion}, and returns the error's transition:
   *
   * <pre>
   * θ'  = θ
   * δv' = δv + [g]× θ Δt
   * δp' = δp + δv Δt + [g]× θ Δt² / 2
   * </pre>
   *
   * The biases' errors and the noise enter through the preintegration's Jacobian and covariance.
   */
  Transition advance(Preintegration motion, ImuNoise noise) {
    So3 rotationAtStart = value.worldFromImu().rotation();
    value = motion.predict(value);
    DMatrixRMaj alongWorld = new DMatrixRMaj(SIZE, 9);
    for (int block = 0; block < 9; block += 3) {
      rotationAtStart.matrix().copyInto(alongWorld, block, block);
    }
    DMatrixRMaj byMotion = Matrices.product(invariantFromPlain(), alongWorld);

    double dt = motion.durationS();
    DMatrixRMaj phi = CommonOps_DDRM.identity(SIZE);
    Mat3 gravity = Mat3.skew(GRAVITY_M_PER_S2);
    gravity.times(dt * dt / 2).copyInto(phi, POSITION, ORIENTATION);
    gravity.times(dt).copyInto(phi, VELOCITY, ORIENTATION);
    Mat3.diagonal(dt).copyInto(phi, POSITION, VELOCITY);
    DMatrixRMaj byBias = Matrices.product(byMotion, motion.biasJacobian());
    CommonOps_DDRM.extract(byBias, 0, 9, 0, 6, phi, 0, GYRO_BIAS);

    DMatrixRMaj q = Matrices.sandwich(byMotion, motion.covariance());
    Mat3.diagonal(noise.gyroWalk() * noise.gyroWalk() * dt).copyInto(q, GYRO_BIAS, GYRO_BIAS);
    Mat3.diagonal(noise.accelWalk() * noise.accelWalk() * dt).copyInto(q, ACCEL_BIAS, ACCEL_BIAS);
    return new Transition(phi, q);
  }
}

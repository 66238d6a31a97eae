package nerfvio.estimator.filter;

import static nerfvio.estimator.inertial.InertialState.GRAVITY_M_PER_S2;
import static nerfvio.estimator.inertial.InertialState.GYRO_BIAS;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The IMU's velocity at a slightly earlier instant, in the IMU's frame of that instant: ΔR Rᵀ (v −
 * g Δt) − Δv.
 *
 * @param jacobian 3×15, with respect to the error of {@link ImuState}
 */
record PastVelocity(Vec3 mPerS, DMatrixRMaj jacobian) {
  /**
   * {@code since} is integrated from the earlier instant to {@code now}, with the biases of {@code
   * now}.
   */
  static PastVelocity of(InertialState now, Preintegration since) {
    Vec3 fall = GRAVITY_M_PER_S2.times(since.durationS());
    Mat3 thenFromWorld =
        since.deltaRotation().times(now.worldFromImu().rotation().inverse()).matrix();
    Vec3 unfallen = thenFromWorld.times(now.velocityInWorld().minus(fall));

    DMatrixRMaj byMotion = new DMatrixRMaj(3, 9);
    Mat3.skew(unfallen.negated()).copyInto(byMotion, 0, ORIENTATION);
    Mat3.diagonal(-1).copyInto(byMotion, 0, VELOCITY);
    DMatrixRMaj jacobian = new DMatrixRMaj(3, InertialState.SIZE);
    CommonOps_DDRM.insert(Matrices.product(byMotion, since.biasJacobian()), jacobian, 0, GYRO_BIAS);
    thenFromWorld.times(Mat3.skew(fall.negated())).copyInto(jacobian, 0, ORIENTATION);
    thenFromWorld.copyInto(jacobian, 0, VELOCITY);
    return new PastVelocity(unfallen.minus(since.deltaVelocity()), jacobian);
  }
}

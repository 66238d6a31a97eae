package nerfvio.estimator.initialization;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The result of an initialization: the state at the last frame of a window.
 *
 * @param covariance 15×15, of the error of {@link InertialState#perturbed}. That frame's position
 *     and yaw define the world, so their variance is about zero.
 * @param worldFromImu the trajectory from the first frame that was used to the last
 */
public record InitialState(InertialState state, DMatrixRMaj covariance, Trajectory worldFromImu) {
  /**
   * This state with a less certain bias b, which the initialization took for a tilt δθ = z × (R b)
   * / g.
   */
  public InitialState withAccelBiasDoubt(double sigmaMPerS2) {
    DMatrixRMaj byBias = new DMatrixRMaj(InertialState.SIZE, 3);
    Mat3.skew(Vec3.Z)
        .times(state.worldFromImu().rotation().matrix())
        .times(1 / InertialState.GRAVITY_M_PER_S2.norm())
        .copyInto(byBias, InertialState.ORIENTATION, 0);
    Mat3.IDENTITY.copyInto(byBias, InertialState.ACCEL_BIAS, 0);
    DMatrixRMaj wider = covariance.copy();
    CommonOps_DDRM.multAddTransB(sigmaMPerS2 * sigmaMPerS2, byBias, byBias, wider);
    return new InitialState(state, wider, worldFromImu);
  }
}

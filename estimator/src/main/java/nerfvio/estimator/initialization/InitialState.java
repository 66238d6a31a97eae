package nerfvio.estimator.initialization;

import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.inertial.InertialState;
import org.ejml.data.DMatrixRMaj;

/**
 * The result of an initialization: the state at the last frame of a window.
 *
 * @param covariance 15×15, of the error of {@link InertialState#perturbed}. That frame's position
 *     and yaw define the world, so their variance is about zero.
 * @param worldFromImu the trajectory from the first frame that was used to the last
 */
public record InitialState(InertialState state, DMatrixRMaj covariance, Trajectory worldFromImu) {}

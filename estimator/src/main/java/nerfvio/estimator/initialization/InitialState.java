package nerfvio.estimator.initialization;

import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.inertial.InertialState;
import org.ejml.data.DMatrixRMaj;

/**
 * Where an estimator starts: the state at the last frame of a window.
 *
 * @param covariance 15×15, of the error of {@link InertialState#perturbed}. That frame's position
 *     and yaw define the world, so their variance is about zero.
 * @param worldFromImu the path through the window, from its first frame used to its last
 */
public record InitialState(InertialState state, DMatrixRMaj covariance, Trajectory worldFromImu) {}

package nerfvio.estimator.initialization;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;

/**
 * The camera's trajectory from the images alone, in the frame of the last keyframe. Each pose has
 * the camera's position and the IMU's orientation.
 *
 * @param poses of all keyframes but the last, which is the identity
 * @param covariance of those poses
 * @param isMetric if not, the unit of length is the scene's typical depth
 * @param gyroBias serves only as a linearisation point
 * @param reprojectionSigmaPx the standard deviation of the reprojection errors
 * @param hasParallax whether there is parallax enough to tell near corners from far ones
 */
record VisualTrajectory(
    List<Se3> poses,
    Cholesky covariance,
    boolean isMetric,
    Vec3 gyroBias,
    double reprojectionSigmaPx,
    boolean hasParallax) {}

package nerfvio.estimator.initialization;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;

/**
 * The camera's path as the images alone give it, in the frame of the last keyframe. Each pose has
 * the camera's centre and the IMU's axes.
 *
 * @param poses of all keyframes but the last, which is the identity
 * @param covariance of those poses
 * @param isMetric if not, the unit of length is the scene's typical depth
 * @param gyroBias only a place to linearise at
 * @param misfitPx the standard deviation of the corners about the fit
 * @param showsRelief whether there is parallax enough to tell near corners from far ones
 */
record VisualTrajectory(
    List<Se3> poses,
    Cholesky covariance,
    boolean isMetric,
    Vec3 gyroBias,
    double misfitPx,
    boolean showsRelief) {}

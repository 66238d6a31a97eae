package nerfvio.estimator.control;

import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;

/**
 * A map's fit to control points.
 *
 * @param residuals one for each point, in their order
 * @param scale the mean factor by which the map's lengths grow
 * @param bendM the farthest that a keyframe moves beyond what a scale and a rigid motion explain
 * @param worstRmsM the horizontal error that the points leave, where on the survey's path it is
 *     largest
 */
public record ControlFit(
    WarpedTransform siteFromMap,
    List<Residual> residuals,
    double scale,
    double bendM,
    double worstRmsM) {
  /** The fitted position less the site's. An outlier took no part in the fit. */
  public record Residual(ControlPoint point, Vec3 offsetM, boolean isOutlier) {}
}

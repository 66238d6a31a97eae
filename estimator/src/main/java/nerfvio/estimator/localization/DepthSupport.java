package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec2;
import org.ejml.data.DMatrixRMaj;

/**
 * What a frame's depth says of a match.
 *
 * @param agreement the share of the depth that lies on the map's surfaces, where the map has any
 * @param patches how many of the frame's corners were tried
 * @param corners those at which the map has one too. Any other may be a shadow, a reflection or a
 *     passer-by, and a mere edge matches anywhere along it.
 * @param agreeingCorners how many of them agree with the fix
 * @param balance empty if the patches overruled the depth
 */
public record DepthSupport(
    double agreement, int patches, int corners, int agreeingCorners, Optional<Balance> balance) {
  /**
   * How a fix is shared between the patches and the depth.
   *
   * @param fittedPixels those of the inliers that took part in the fit
   * @param depthInformation the depth's, over that of one such pixel
   */
  public record Balance(List<Vec2> fittedPixels, DMatrixRMaj depthInformation) {}
}

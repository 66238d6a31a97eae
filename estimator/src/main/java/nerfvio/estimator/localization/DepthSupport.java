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
 * @param isSplit whether the view without its nearest object gives another pose
 * @param balance empty if the patches overruled the depth
 */
public record DepthSupport(
    double agreement,
    int patches,
    int corners,
    int agreeingCorners,
    boolean isSplit,
    Optional<Balance> balance) {
  /**
   * The least share where the map has a corner at each of the frame's. Furniture of the same shape
   * alone makes a quarter of them agree, and in so rich a view the light cannot explain the rest.
   */
  private static final double RICH_SHARE = 0.5;

  /** The share of the corners that must agree in a view of this richness. */
  static double leastShare(double inBareView, int corners, int patches) {
    return Math.max(inBareView, RICH_SHARE * corners / patches);
  }

  /**
   * How a fix is shared between the patches and the depth.
   *
   * @param fittedPixels those of the inliers that took part in the fit
   * @param depthInformation the depth's, over that of one such pixel
   */
  public record Balance(List<Vec2> fittedPixels, DMatrixRMaj depthInformation) {}
}

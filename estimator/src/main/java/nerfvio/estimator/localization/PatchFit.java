package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;

/**
 * A fix, and the matched patches that agree with it.
 *
 * @param balance empty if the patches alone gave the fix
 */
record PatchFit(MapFix fix, List<PointMatch> inliers, Optional<DepthSupport.Balance> balance) {
  static final int MIN_INLIERS = 12;
  private static final double TOLERANCE_RAD = 0.008;

  /**
   * The least share of the rendered patches that must be inliers. Chance matches and similar
   * corners stay far below it.
   */
  private static final double MIN_INLIER_SHARE = 0.3;

  /** The map's errors span many patches, so they are larger than the fit's residuals suggest. */
  private static final double REPEATING_FACTOR = 4;

  /**
   * The least error of the whole view's place, which no residual shows. The map states the rest.
   */
  private static final PoseCovariance REPEATING_FLOOR =
      PoseCovariance.isotropic(0.001, Math.toRadians(0.02));

  /** Fits a pose to the matches alone, which are those of so many rendered patches. */
  static Optional<PatchFit> of(List<PointMatch> matches, int patches, Se3 guess, Camera camera) {
    return PoseFit.ofMapPoints(matches, guess, camera, TOLERANCE_RAD * camera.fx())
        .filter(fit -> fit.inliers().size() >= Math.max(MIN_INLIERS, MIN_INLIER_SHARE * patches))
        .map(PatchFit::of);
  }

  private static PatchFit of(PoseFit fit) {

    PoseCovariance repeating = fit.covariance().times(REPEATING_FACTOR).plus(REPEATING_FLOOR);
    return new PatchFit(
        new MapFix(fit.mapFromCamera(), fit.covariance(), repeating),
        fit.inliers(),
        Optional.empty());
  }

  List<Vec2> pixels() {
    return inliers.stream().map(PointMatch::pixel).toList();
  }

  double meanShiftPx(Se3 renderedAt, Camera camera) {
    return PointMatch.meanShiftPx(inliers, renderedAt, fix.mapFromCamera(), camera);
  }
}

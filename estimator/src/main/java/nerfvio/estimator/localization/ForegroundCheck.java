package nerfvio.estimator.localization;

import java.util.Comparator;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * Solution separation for one fix: fits the pose again without the nearest object. A pallet that
 * was moved by a decimetre takes a fix along, since that shifts the distant patches by only a few
 * pixels.
 */
final class ForegroundCheck {
  private static final double OBJECT_RADIUS_M = 1.2;

  /** The object is centred on the inlier that is farther than this share of them. */
  private static final double NEAREST_SHARE = 0.125;

  private static final double SLACK_M = 0.035;
  private static final double SIGMAS = 3;

  private ForegroundCheck() {}

  /** Whether the rest of the view puts the camera elsewhere than the fit does. */
  static boolean isSplit(PatchFit fit, List<PointMatch> matches, Camera camera) {
    if (fit.inliers().size() < PatchFit.MIN_INLIERS) {
      return false;
    }
    Se3 mapFromCamera = fit.fix().mapFromCamera();
    Vec3 objectInMap =
        fit.inliers().stream()
            .map(PointMatch::pointInMap)
            .sorted(
                Comparator.comparingDouble(
                    point -> point.minus(mapFromCamera.translation()).norm()))
            .toList()
            .get((int) (NEAREST_SHARE * fit.inliers().size()));
    List<PointMatch> rest =
        matches.stream()
            .filter(match -> match.pointInMap().minus(objectInMap).norm() > OBJECT_RADIUS_M)
            .toList();
    return PatchFit.of(rest, rest.size(), mapFromCamera, camera)
        .filter(without -> isApart(without, mapFromCamera))
        .isPresent();
  }

  private static boolean isApart(PatchFit without, Se3 mapFromCamera) {
    Vec3 offM = without.fix().mapFromCamera().translation().minus(mapFromCamera.translation());
    Vec3 along = offM.normalized();
    double sigmaM = Math.sqrt(along.dot(without.fix().noise().position().times(along)));
    return offM.norm() > Math.max(SLACK_M, SIGMAS * sigmaM);
  }
}

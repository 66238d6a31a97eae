package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import org.jspecify.annotations.Nullable;

/**
 * Turns a pose's covariance relative to the map into its covariance relative to the building. No
 * fix can show the survey's error, so it is independent of the estimator's and is simply added.
 */
final class SurveyError {
  private @Nullable MapFix newest;

  /** Takes a fix that has corrected the pose. */
  void update(MapFix fix) {
    newest = fix;
  }

  /** Odometry carries the map's error at the newest fix along, as a rigid motion. */
  UncertainPose addedTo(UncertainPose inMap) {
    if (newest == null) {
      return inMap;
    }
    Vec3 leverM = inMap.pose().translation().minus(newest.mapFromCamera().translation());
    return new UncertainPose(
        inMap.pose(), inMap.covariance().plus(newest.survey().atLever(leverM)));
  }
}

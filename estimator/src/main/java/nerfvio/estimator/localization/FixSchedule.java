package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.localization.FixRequest.Effort;
import nerfvio.estimator.sensor.CameraFrame;
import org.jspecify.annotations.Nullable;

/**
 * Chooses where and how widely to look next, by how many requests in a row have verified nothing.
 */
final class FixSchedule {
  /** Patches can be tracked from a prediction whose error is about a pixel at a room's depth. */
  private static final double NEAR_RMS_M = 0.02;

  private static final double NEAR_RMS_RAD = Math.toRadians(0.4);

  /** While odometry is sound, a failed match most likely means a view that the map lacks. */
  private static final int MISSES_PER_ALIGNMENT = 3;

  private static final int MISSES_PER_SEARCH = 12;

  private int misses;

  void countAnswer() {
    misses++;
  }

  void reset() {
    misses = 0;
  }

  /**
   * @param predicted null unless the estimator is anchored in the map
   * @param believed the prediction, or else where odometry has gone since the last fix
   * @param isOnTrial whether weak matches are adding up at the believed place
   */
  FixRequest request(
      CameraFrame frame,
      Integrity state,
      @Nullable UncertainPose predicted,
      Optional<Se3> believed,
      Optional<Se3> rival,
      boolean isOnTrial) {
    if (predicted != null && state.isFollowed()) {
      Effort effort = effortFor(predicted, state);
      return new FixRequest(frame, effort, believed.filter(pose -> effort != Effort.SEARCH));
    }
    // The believed place, its strongest rival and the whole map take turns.
    Optional<Se3> guess =
        misses % 2 == 0 || (isOnTrial && misses % 8 != 7)
            ? believed
            : rival.filter(pose -> misses % 4 == 1 && state.isTracked());
    return new FixRequest(frame, guess.isPresent() ? Effort.ALIGN : Effort.SEARCH, guess);
  }

  private Effort effortFor(UncertainPose expected, Integrity state) {
    if ((misses + 1) % MISSES_PER_SEARCH == 0) {
      return Effort.SEARCH;
    }
    boolean isNear =
        expected.covariance().positionRmsM() < NEAR_RMS_M
            && expected.covariance().orientationRmsRad() < NEAR_RMS_RAD;
    boolean isAligning =
        (misses + 1) % MISSES_PER_ALIGNMENT == 0 || (misses > 0 && !state.isSound());
    return isNear && !isAligning ? Effort.TRACK : Effort.ALIGN;
  }
}

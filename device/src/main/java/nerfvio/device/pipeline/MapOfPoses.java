package nerfvio.device.pipeline;

import java.util.Optional;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationStatus;

/**
 * Knows which map the poses are in. Until the first fix in a new map, the lost pose keeps the old
 * map's coordinates, and so its identity. The frame thread feeds it.
 */
public final class MapOfPoses {
  private Optional<MapIdentity> newest = Optional.empty();
  private Optional<MapIdentity> ofLastPose = Optional.empty();

  public void onEvent(RunEvent event) {
    if (event instanceof MapChanged changed) {
      newest = Optional.of(changed.map());
    } else if (event instanceof AcceptedFix) {
      ofLastPose = newest;
    }
  }

  /**
   * Returns the map of this estimate's pose. Call it for each estimate that has a pose in a map.
   */
  public Optional<MapIdentity> of(FrameEstimate estimate) {
    boolean mayBeInOldMap =
        estimate.status() == LocalizationStatus.RELOCALIZING
            || estimate.status() == LocalizationStatus.OTHER_FLOOR
            || estimate.status() == LocalizationStatus.MISCONFIGURED;
    if (ofLastPose.isEmpty() || !mayBeInOldMap) {
      ofLastPose = newest;
    }
    return ofLastPose;
  }
}

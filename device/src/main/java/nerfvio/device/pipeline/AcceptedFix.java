package nerfvio.device.pipeline;

import java.util.Optional;
import nerfvio.estimator.localization.MapAnswer;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;

/** A frame whose fix corrected the pose. */
public record AcceptedFix(CameraFrame frame, MapAnswer answer) {
  /** A regressor's fix has none. */
  public Optional<MapMatch> match() {
    return answer instanceof MapMatch match ? Optional.of(match) : Optional.empty();
  }
}

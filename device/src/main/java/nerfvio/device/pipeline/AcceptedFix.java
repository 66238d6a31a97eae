package nerfvio.device.pipeline;

import java.util.Optional;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;

/** A frame whose fix corrected the pose. */
public record AcceptedFix(CameraFrame frame, FixResponse answer) implements RunEvent {
  /** Returns the image match, if the fix came from one; a coarse fix does not. */
  public Optional<MapMatch> match() {
    return answer instanceof MapMatch match ? Optional.of(match) : Optional.empty();
  }
}

package nerfvio.device.control;

import java.util.Optional;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;

/** The box's verified pose in the active map, if it has one at this moment. Any thread may ask. */
public final class CurrentPose implements Subscriber {
  private static final long STALE_NS = Nanos.ofSeconds(0.5);

  private Optional<PoseEstimate> latest = Optional.empty();
  private long clockNs;
  private boolean isInOldMap;

  CurrentPose() {}

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      update(frame.estimate());
    } else if (event instanceof MapChanged) {
      enterNewMap();
    }
  }

  private synchronized void update(FrameEstimate estimate) {
    latest =
        estimate.map().filter(pose -> !isInOldMap && pose.state() == LocalizationState.LOCALIZED);
    clockNs = System.nanoTime();
  }

  private synchronized void enterNewMap() {
    isInOldMap = false;
  }

  /**
   * Ignores poses until the map has changed, since the frame thread may still give some in the old
   * map.
   */
  synchronized void awaitOtherMap() {
    isInOldMap = true;
    latest = Optional.empty();
  }

  Optional<Se3> mapFromImu() {
    return fresh().map(PoseEstimate::parentFromChild);
  }

  /** The pose that is published: with a mount, that of the robot's base. */
  Optional<Se3> mapFromChild() {
    return fresh()
        .map(pose -> pose.mount().map(pose::forBase).orElse(pose))
        .filter(pose -> pose.state() == LocalizationState.LOCALIZED)
        .map(PoseEstimate::parentFromChild);
  }

  private synchronized Optional<PoseEstimate> fresh() {
    return latest.filter(pose -> System.nanoTime() - clockNs < STALE_NS);
  }
}

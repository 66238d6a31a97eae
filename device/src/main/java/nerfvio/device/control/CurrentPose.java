package nerfvio.device.control;

import java.util.Optional;
import nerfvio.device.pipeline.PoseSink;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;

/** The box's verified pose in the active map, if it has one at this moment. Any thread may ask. */
public final class CurrentPose implements PoseSink {
  private static final long STALE_NS = Nanos.ofSeconds(0.5);

  private Optional<PoseEstimate> latest = Optional.empty();
  private long clockNs;
  private boolean isInOldMap;

  CurrentPose() {}

  @Override
  public synchronized void accept(FrameEstimate estimate) {
    latest =
        estimate.map().filter(pose -> !isInOldMap && pose.state() == LocalizationState.LOCALIZED);
    clockNs = System.nanoTime();
  }

  @Override
  public synchronized void mapChanged(String name) {
    isInOldMap = false;
  }

  /** The frame thread may still give a pose or two in the map that is being left. */
  synchronized void awaitOtherMap() {
    isInOldMap = true;
    latest = Optional.empty();
  }

  synchronized Optional<Se3> mapFromImu() {
    return latest
        .filter(pose -> System.nanoTime() - clockNs < STALE_NS)
        .map(PoseEstimate::parentFromChild);
  }
}

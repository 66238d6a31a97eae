package nerfvio.device.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SensorSample;

/**
 * Something that happened in a run. A subscriber may keep an event, and must not modify its
 * contents. The frame thread publishes every kind that does not name another thread.
 */
public sealed interface RunEvent
    permits RunEvent.Started,
        RunEvent.SampleArrived,
        RunEvent.FrameEstimated,
        ProcessedFrame,
        AcceptedFix,
        RunEvent.PosePredicted,
        RunEvent.CalibrationUpdated,
        RunEvent.MapChanged,
        RunEvent.MapAlignmentReset,
        RunEvent.MapRenamed,
        RunEvent.BecameLost,
        RunEvent.LoadChanged,
        RunEvent.StatusReported {

  /** The rig's calibration is known, and the first sample is about to be read. */
  record Started(StartingCalibration calibration) implements RunEvent {}

  /**
   * The estimator is about to get this sample. The event precedes every pose that depends on it.
   *
   * @param arrivalNs the value of {@link System#nanoTime} when the source delivered the sample
   */
  record SampleArrived(SensorSample sample, long arrivalNs) implements RunEvent {}

  /**
   * The estimator has processed a frame.
   *
   * @param wheels the totals since the start of the run
   */
  record FrameEstimated(FrameEstimate estimate, WheelCounts wheels) implements RunEvent {}

  /** The IMU has propagated the newest frame's pose. It comes at {@code mqtt.rate_hz}. */
  record PosePredicted(FrameEstimate prediction) implements RunEvent {}

  /**
   * The rig's current calibration, published about once a second and at the end. It has no
   * covariance while nothing has been learned.
   *
   * @param hasDroppedRecalled whether the estimator has rejected what earlier runs learned
   */
  record CalibrationUpdated(Calibration calibration, boolean hasDroppedRecalled)
      implements RunEvent {}

  /** The fixes that follow come from this map. */
  record MapChanged(MapIdentity map) implements RunEvent {}

  /**
   * The newest pose in the map is void, because the map was replaced or a relocalization was
   * requested. The thread that carries out the command publishes this before its reply.
   *
   * @param isRoutine whether the map has changed or the robot has named its place, which is no loss
   */
  record MapAlignmentReset(boolean isRoutine) implements RunEvent {}

  /**
   * The active map has a new name. The command's thread publishes this, ahead of {@link
   * MapChanged}.
   */
  record MapRenamed(String oldName, String newName) implements RunEvent {}

  /** The box has become {@code lost}, other than in routine. Any thread may publish it. */
  record BecameLost(List<String> reasons) implements RunEvent {}

  /**
   * The processor has become short, so that whatever can be spared should be; or it no longer is.
   */
  record LoadChanged(boolean isCpuShort) implements RunEvent {}

  /** A new status message. Any thread may publish it, but only one at a time. */
  record StatusReported(ObjectNode status) implements RunEvent {}
}

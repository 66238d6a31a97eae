package nerfvio.device.pipeline;

import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SensorSample;

/** Takes a run's results on the frame thread. In real time it must never wait. */
public interface PoseSink {
  void accept(FrameEstimate estimate);

  default void accept(AcceptedFix fix) {}

  /** After every sink has had that frame's estimate. */
  default void accept(ProcessedFrame seen) {}

  /** The totals so far, before each frame's estimate. */
  default void accept(WheelCounts wheels) {}

  /**
   * What is known of the rig, about once a second and at the end. It has no covariance while
   * nothing has been learned.
   */
  default void acceptCalibration(Calibration known, boolean hasDroppedRecalled) {}

  /** Each sample that the estimator gets, before any pose that comes of it. */
  default void accept(SensorSample sample) {}

  /** Poses that the IMU has carried on from the newest frame, at {@code mqtt.rate_hz}. */
  default void acceptPrediction(FrameEstimate prediction) {}

  /** The poses that follow are in this map. */
  default void mapChanged(String name) {}
}

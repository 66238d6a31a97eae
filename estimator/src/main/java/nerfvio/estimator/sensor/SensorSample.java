package nerfvio.estimator.sensor;

/** One reading of one sensor. */
public sealed interface SensorSample permits CameraFrame, ImuSample, WheelSample {
  /** The time of the reading, on that sensor's clock. */
  long stampNs();
}

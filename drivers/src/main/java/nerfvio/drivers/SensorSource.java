package nerfvio.drivers;

import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/**
 * A camera, its IMU and perhaps wheels: live, recorded or simulated. A source states what it can do
 * by overriding the default methods, which describe a recording. Each frame carries its own depth.
 * One thread calls {@link #next} and {@link #close}; any thread may call the rest.
 */
public interface SensorSource extends AutoCloseable {
  /** Returns the rig's calibration. It may wait, until {@link #isCalibrated}. */
  Calibration calibration();

  /** The calibration as its files state it, before a time shift is corrected. */
  default Calibration statedCalibration() {
    return calibration();
  }

  /** What the run that wrote a field log had learned before it started. */
  default Optional<Calibration> recalledCalibration() {
    return Optional.empty();
  }

  /**
   * Waits for the next sample; null at the end. Each sensor's stamps rise strictly and never step,
   * and the sensors are interleaved by time, give or take their delays.
   */
  @Nullable SensorSample next();

  /** How many samples were left out so far, by cause in snake_case. */
  Map<String, Long> skipped();

  /** The stamp that users see for an instant on the IMU's clock. A live source gives wall time. */
  default long publishedStampNs(long imuStampNs) {
    return imuStampNs;
  }

  /** Whether samples arrive in real time from hardware. A run paces any other source itself. */
  default boolean isLive() {
    return false;
  }

  /**
   * Returns whether samples are arriving, and if not, why. It never waits, so a watchdog may ask.
   */
  default SourceHealth health() {
    return new SourceHealth(SourceHealth.State.STREAMING, "");
  }

  /**
   * Whether {@link #calibration} returns at once. For a live source it does from the first camera
   * on.
   */
  default boolean isCalibrated() {
    return true;
  }

  /**
   * Waits until {@link #isCalibrated}. Returns false if the source is interrupted or closed first.
   */
  default boolean awaitCalibration() {
    return true;
  }

  /**
   * Returns the serial number of the calibrated camera, under which a run stores what it learns.
   */
  default Optional<String> serial() {
    return Optional.empty();
  }

  /**
   * Whether {@code earlier} is what this camera stated as its calibration at another temperature.
   */
  default boolean hasOnlyWarmedSince(Calibration earlier) {
    return false;
  }

  /**
   * Asks for depth at the image's resolution, as a survey needs. A source may ignore the request.
   */
  default void setFullResolutionDepth(boolean on) {}

  /** Returns what the driver knows of its library and hardware, for {@code doctor}'s checks. */
  default Optional<CameraProbe> probe() {
    return Optional.empty();
  }

  /** Ends every present and future wait for the hardware, so that a run can stop. */
  default void interrupt() {}

  @Override
  void close();
}

package nerfvio.drivers;

import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/**
 * A camera, its IMU and perhaps wheels: live, recorded or simulated. One thread calls {@link #next}
 * and {@link #close}; any thread may call the rest.
 */
public interface SensorSource extends AutoCloseable {
  Calibration calibration();

  /** The calibration as its files state it, before a time shift is mended. */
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

  @Override
  void close();
}

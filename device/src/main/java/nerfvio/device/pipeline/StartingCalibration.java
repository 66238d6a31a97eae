package nerfvio.device.pipeline;

import java.util.Optional;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.Calibration;

/**
 * What a run knows of its rig before the first sample.
 *
 * @param stated with the time shift that is in force
 * @param recalled what earlier runs have learned
 */
public record StartingCalibration(Calibration stated, Optional<Calibration> recalled) {
  public static StartingCalibration of(SensorSource source) {
    return new StartingCalibration(source.calibration(), source.recalledCalibration());
  }
}

package nerfvio.device.pipeline;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/**
 * A source with the wheel samples from MQTT among its own. At most one follows each IMU sample, so
 * a flood of them cannot crowd the sensors out.
 */
public final class WheeledSource implements SensorSource {
  private final SensorSource sensors;
  private final WheelInbox wheels;
  private @Nullable WheelSample pending;

  public WheeledSource(SensorSource sensors, WheelInbox wheels) {
    this.sensors = sensors;
    this.wheels = wheels;
  }

  @Override
  public @Nullable SensorSample next() {
    SensorSample sample = pending == null ? sensors.next() : pending;
    pending =
        sample instanceof ImuSample imu
            ? wheels.poll(imu.stampNs(), publishedStampNs(imu.stampNs()))
            : null;
    return sample;
  }

  @Override
  public Calibration calibration() {
    return sensors.calibration();
  }

  @Override
  public Calibration statedCalibration() {
    return sensors.statedCalibration();
  }

  @Override
  public Optional<Calibration> recalledCalibration() {
    return sensors.recalledCalibration();
  }

  @Override
  public Map<String, Long> skipped() {
    Map<String, Long> counts = new TreeMap<>(sensors.skipped());
    wheels.skipped().forEach((cause, count) -> counts.merge(cause, count, Long::sum));
    return counts;
  }

  @Override
  public long publishedStampNs(long imuStampNs) {
    return sensors.publishedStampNs(imuStampNs);
  }

  @Override
  public void close() {
    sensors.close();
  }
}

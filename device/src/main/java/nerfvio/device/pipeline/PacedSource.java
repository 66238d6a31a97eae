package nerfvio.device.pipeline;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/** Plays a recording at the speed at which it was made, from its first frame on. */
public class PacedSource implements SensorSource {
  private final SensorSource recording;
  private boolean hasStarted;
  private long clockMinusStampNs;

  public PacedSource(SensorSource recording) {
    this.recording = recording;
  }

  @Override
  public @Nullable SensorSample next() {
    SensorSample sample = recording.next();
    if (sample == null) {
      return null;
    }
    long stampNs =
        sample.stampNs() + (sample instanceof CameraFrame ? calibration().timeShiftNs() : 0);
    if (!hasStarted && sample instanceof CameraFrame) {
      hasStarted = true;
      clockMinusStampNs = System.nanoTime() - stampNs;
    }
    while (hasStarted && !Thread.currentThread().isInterrupted()) {
      long waitNs = stampNs + clockMinusStampNs - System.nanoTime();
      if (waitNs <= 0) {
        break;
      }
      LockSupport.parkNanos(waitNs);
    }
    return sample;
  }

  @Override
  public Calibration calibration() {
    return recording.calibration();
  }

  @Override
  public Calibration statedCalibration() {
    return recording.statedCalibration();
  }

  @Override
  public Optional<Calibration> recalledCalibration() {
    return recording.recalledCalibration();
  }

  @Override
  public Map<String, Long> skipped() {
    return recording.skipped();
  }

  @Override
  public void close() {
    recording.close();
  }
}

package nerfvio.lab.integrity;

import java.util.Map;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/** A trial's samples, as the fault leaves them. */
final class FaultySource implements SensorSource {
  private final FaultTrial trial;
  private final Fault fault;
  private final double cutS;
  private final ImuFaults imu;
  private final FrameFaults frames;
  private final Calibration calibration;
  private SensorSource source;
  private long skippedNs;

  FaultySource(FaultTrial trial) {
    this.trial = trial;
    fault = trial.fault();
    source = trial.footage().open(trial.startS());
    calibration = source.calibration();
    cutS = fault.kind() == FaultKind.KIDNAP ? new FaultMotion(trial).cutS() : Double.MAX_VALUE;
    imu = new ImuFaults(trial);
    frames = new FrameFaults(trial, calibration);
  }

  @Override
  public Calibration calibration() {
    return calibration;
  }

  @Override
  public @Nullable SensorSample next() {
    for (SensorSample sound = nextSound(); sound != null; sound = nextSound()) {
      boolean isActive = fault.isActive(trial.timeS(sound.stampNs()));
      if (sound instanceof WheelSample wheel) {
        return isActive && fault.kind() == FaultKind.WHEEL_SLIP ? slipping(wheel) : wheel;
      } else if (sound instanceof ImuSample sample
          && !(isActive && fault.kind() == FaultKind.IMU_GAP)) {
        return imu.apply(sample);
      } else if (sound instanceof CameraFrame frame
          && !(isActive && fault.kind() == FaultKind.FRAME_GAP)) {
        return frames.apply(frame);
      }
    }
    return null;
  }

  @Override
  public Map<String, Long> skipped() {
    return Map.of();
  }

  @Override
  public void close() {
    source.close();
  }

  /** A kidnap goes on with a later part of the trip, whose stamps are moved back. */
  private @Nullable SensorSample nextSound() {
    SensorSample sample = source.next();
    if (skippedNs == 0 && sample != null && trial.timeS(sample.stampNs()) >= cutS) {
      skippedNs = Nanos.ofSeconds(fault.size());
      source.close();
      source = trial.footage().open(cutS + fault.size());
      sample = source.next();
    }
    while (skippedNs > 0 && sample != null && trial.timeS(sample.stampNs() - skippedNs) < cutS) {
      sample = source.next();
    }
    return sample == null || skippedNs == 0 ? sample : restamped(sample);
  }

  private SensorSample restamped(SensorSample sample) {
    long stampNs = sample.stampNs() - skippedNs;
    if (sample instanceof ImuSample reading) {
      return new ImuSample(stampNs, reading.gyroRadPerS(), reading.accelMPerS2());
    } else if (sample instanceof WheelSample wheel) {
      return new WheelSample(stampNs, wheel.linearMPerS(), wheel.angularRadPerS());
    }
    CameraFrame frame = (CameraFrame) sample;
    return new CameraFrame(stampNs, frame.image(), frame.depth());
  }

  private WheelSample slipping(WheelSample wheel) {
    return new WheelSample(
        wheel.stampNs(), wheel.linearMPerS().plus(fault.vector()), wheel.angularRadPerS());
  }
}

package nerfvio.estimator.integrity;

import java.util.Optional;
import java.util.function.BooleanSupplier;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.StaticImageDetector;

/** Odometry's monitors: of the IMU by itself, and of the IMU against the camera. */
public final class InertialMonitors {
  private static final int MIN_FAILED_AT_ONCE = 6;
  private static final double SHAKING_SHARE = 0.15;

  private final ImuMonitor imu = new ImuMonitor();
  private final StaticImageDetector view = new StaticImageDetector();
  private final SeparationMonitor separation = new SeparationMonitor();
  private final LiftMonitor lift;
  private Optional<SensorFault> imuFault = Optional.empty();
  private boolean doSensorsDisagree;

  public InertialMonitors(BooleanSupplier isScaleKnown) {
    lift = new LiftMonitor(isScaleKnown);
  }

  /** Returns the sample to use, which differs from the reading if that is suspect. */
  public ImuSample check(ImuSample reading) {
    return lift.inCabin(imu.check(reading));
  }

  /** Begins a frame, whose samples are those after this instant. */
  public void beginFrame(long sinceNs) {
    imuFault = imu.faultSince(sinceNs);
    doSensorsDisagree = false;
  }

  /** Takes what an estimator made of the frame, and the raw samples up to it. */
  public void endFrame(
      Estimator estimator, CornerSet corners, GateResults gates, ImuBuffer samples) {
    // Vibration is aliased and rectified, and the monitors allow for that.
    double errorMPerS2 = SHAKING_SHARE * imu.shakingMPerS2();
    separation.add(estimator, samples, errorMPerS2);
    doSensorsDisagree = gates.failed() >= MIN_FAILED_AT_ONCE && gates.failed() > gates.accepted();
    lift.add(
        new LiftMonitor.Estimate(
            estimator.stampNs(),
            estimator.inertialState(),
            estimator.calibration().imuIntrinsics(),
            estimator.velocityRmsMPerS(),
            errorMPerS2,
            gates.accepted() > 0,
            view.stillForNs(estimator.stampNs(), corners) >= StaticImageDetector.MIN_STILL_NS));
  }

  /** Takes a restart of the estimator. */
  public void restart() {
    separation.restart();
    lift.restart();
  }

  /** What was wrong with the newest frame's samples. */
  public Optional<SensorFault> imuFault() {
    return imuFault;
  }

  public boolean hasImuFailedSince(long stampNs) {
    return imu.faultSince(stampNs).isPresent();
  }

  /** That fault, or a ride in a lift. */
  public Optional<SensorFault> fault() {
    return lift.isRiding() ? Optional.of(SensorFault.LIFT) : imuFault;
  }

  /** Whether most of the newest frame's corners are not where the IMU puts them. */
  public boolean doSensorsDisagree() {
    return doSensorsDisagree;
  }

  /** Whether the corners contradict the IMU, at once or by dragging the estimator along. */
  public boolean isImuContradicted() {
    return doSensorsDisagree || separation.isSuspect();
  }

  /** Whether the newest frame's pose rests on a sensor that is suspect. */
  public boolean isSuspect() {
    return imuFault.isPresent() || isImuContradicted() || lift.mayHaveMoved();
  }

  /** Whether the IMU's readings have had noise, as all but simulated ones do. */
  public boolean isImuNoisy() {
    return imu.isNoisy();
  }

  public LiftMonitor lift() {
    return lift;
  }
}

package nerfvio.estimator.odometry;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.tracking.CornerSet;
import org.jspecify.annotations.Nullable;

/** Visual-inertial odometry from tracked corners. One thread uses an instance. */
public final class Odometry {
  /** Three seconds of the fastest IMUs. */
  private static final int IMU_SAMPLES = 4096;

  /** A longer pause hides too much motion to bridge. */
  private static final long MAX_IMU_GAP_NS = Nanos.ofSeconds(0.1);

  private static final long MAX_PREDICTION_NS = Nanos.ofSeconds(0.25);

  /** A filter whose time shift is this near the right one finds the rest by itself. */
  private static final long MAX_LEARNED_SHIFT_NS = Nanos.ofSeconds(0.008);

  private final CalibrationMemory memory;
  private final OdometrySettings settings;
  private final ImuBuffer rawImu = new ImuBuffer(IMU_SAMPLES);

  /** The samples, corrected for the IMU's scale and misalignment as known when they came. */
  private final ImuBuffer imu = new ImuBuffer(IMU_SAMPLES);

  private final Initializer starter;
  private final DepthMonitor depthTrust;
  private final Optional<WheelFeed> wheels;
  private final OdomFrame odom = new OdomFrame();
  private Calibration best;
  private @Nullable Estimator estimator;
  private Optional<MapFusion> mapFusion = Optional.empty();
  private DivergenceMonitor health = new DivergenceMonitor(0);
  private @Nullable OdometryFault lastFault;
  private long lastFrameNs = Long.MIN_VALUE;
  private long lastPoseNs = Long.MIN_VALUE;
  private int restarts;

  public Odometry(Calibration calibration, OdometrySettings settings) {
    wheels =
        settings.baseFromImu().filter(mount -> settings.method().fusesWheels()).map(WheelFeed::new);
    this.settings = settings;
    memory = new CalibrationMemory(calibration, settings.filter());
    best = calibration;
    depthTrust = new DepthMonitor(calibration, settings.filter());
    starter = new Initializer(wheels, settings.filter().depthSigmaPerM());
  }

  /** What has been learned of the calibration. A later run can {@link #recall} it. */
  public Calibration calibration() {
    return estimator().flatMap(Estimator::learnedCalibration).orElse(memory.known());
  }

  /** The calibration with which the newest pose goes. */
  public Calibration bestCalibration() {
    return best;
  }

  /** Starts from what an earlier run learned. Call it before the first sample. */
  public void recall(Calibration learned) {
    memory.recall(learned);
    best = memory.known();
  }

  /** Whether the recalled calibration has turned out not to fit, and is being learned anew. */
  public boolean hasDroppedRecalled() {
    return memory.hasDroppedRecalled();
  }

  /** Adds to the time shift as it is known now. After a large change the estimator starts anew. */
  public void shiftClock(long byNs) {
    long timeShiftNs = calibration().timeShiftNs() + byNs;
    if (estimator == null || Math.abs(byNs) > MAX_LEARNED_SHIFT_NS) {
      stop(OdometryFault.CLOCK_OFFSET);
      memory.restate(timeShiftNs);
      best = memory.known();
    }
  }

  public void addImu(ImuSample sample) {
    rawImu.add(sample);
    imu.add(best.imuIntrinsics().corrected(sample));
  }

  public void addWheel(WheelSample sample) {
    wheels.ifPresent(feed -> feed.add(sample));
  }

  public WheelCounts wheelCounts() {
    return wheels.map(WheelFeed::counts).orElse(WheelCounts.NONE);
  }

  /** A frame's instant on the IMU's clock. The frame should wait for the samples up to it. */
  public long imuStampNs(long frameNs) {
    return frameNs + (estimator == null ? best.timeShiftNs() : estimator.timeShiftNs());
  }

  /** The gyro's {@code cameraFromPreviousCamera} for the next frame. */
  public So3 cameraTurn(long frameNs) {
    if (!hasImuSinceLastFrame(frameNs)) {
      return So3.IDENTITY;
    }
    Vec3 gyroBias = estimator == null ? Vec3.ZERO : estimator.inertialState().gyroBias();
    List<ImuSample> samples = imu.between(imuStampNs(lastFrameNs), imuStampNs(frameNs));
    So3 turn = new Preintegration(samples, gyroBias, Vec3.ZERO, best.imuNoise()).deltaRotation();
    So3 imuFromCamera = imuFromCamera().rotation();
    return imuFromCamera.inverse().times(turn.inverse()).times(imuFromCamera);
  }

  /** As {@link Estimator#expectedRays}; none unless the IMU has led up to the frame. */
  public Map<Long, Vec3> expectedRays(long frameNs) {
    return estimator != null && hasImuSinceLastFrame(frameNs)
        ? estimator.expectedRays(frameNs)
        : Map.of();
  }

  /** Returns the ids of corners that should no longer be tracked. */
  public List<Long> addFrame(long frameNs, CornerSet corners, Optional<DepthImage> measured) {
    Optional<DepthImage> depth = depthTrust.admit(frameNs, measured);
    boolean hasImu = hasImuSinceLastFrame(frameNs);
    lastFrameNs = frameNs;
    if (!hasImu) {
      stop(OdometryFault.IMU_GAP);
    }
    // After a change of the clock offset, no pose may be stamped before the last one.
    if (estimator == null && imuStampNs(frameNs) > lastPoseNs) {
      starter.add(imuStampNs(frameNs), corners, depth, imu, best).ifPresent(this::start);
    }
    Estimator running = estimator;
    if (running == null) {
      return List.of();
    }
    GateResults verdicts = running.addFrame(frameNs, corners, depth);
    wheels.ifPresent(feed -> feed.update(running));
    depthTrust
        .check(frameNs, best, health.check(running, verdicts))
        .ifPresentOrElse(this::stop, () -> remember(running));
    return verdicts.rejectedIds();
  }

  private boolean hasImuSinceLastFrame(long frameNs) {
    if (lastFrameNs == Long.MIN_VALUE) {
      return false;
    }
    return imu.longestGapNs(imuStampNs(lastFrameNs), imuStampNs(frameNs)) <= MAX_IMU_GAP_NS;
  }

  private void start(InitialState start) {
    estimator =
        settings
            .method()
            .newEstimator(
                new OdometryMethod.Inputs(
                    start, memory.stated(), memory.known(), settings.filter(), rawImu, imu));
    memory.start(estimator.stampNs());
    mapFusion = Optional.of(settings.mapFusion().apply(estimator));
    health = new DivergenceMonitor(estimator.stampNs());
    restarts += odom.newest().isPresent() ? 1 : 0;
    odom.start(start);
  }

  private void stop(OdometryFault fault) {
    if (estimator != null) {
      lastFault = fault;
      memory.stop(estimator, fault);
      best = memory.known();
    }
    estimator = null;
    mapFusion = Optional.empty();
    starter.clear();
    odom.forgetPath();
  }

  private void remember(Estimator running) {
    memory.watch(running);
    best = running.calibration();
    lastPoseNs = running.stampNs();
    UncertainPose worldFromImu = running.worldFromImu();
    odom.add(running.stampNs(), worldFromImu);
    mapFusion.orElseThrow().addPose(lastFrameNs, worldFromImu, best.imuFromCamera());
  }

  /** Empty unless the instant lies shortly after the newest frame. */
  public Optional<ImuMotion> motionUntil(long stampNs) {
    return estimator()
        .filter(
            running ->
                stampNs > running.stampNs() && stampNs - running.stampNs() <= MAX_PREDICTION_NS)
        .filter(running -> imu.longestGapNs(running.stampNs(), stampNs) <= MAX_IMU_GAP_NS)
        .map(running -> ImuMotion.of(running, imu, best.imuNoise(), stampNs));
  }

  /** Helps a start in motion with the z-depths of a recent frame's corners, by id. */
  public void offerDepths(long frameNs, Map<Long, Double> depthsM) {
    starter.addDepths(imuStampNs(frameNs), depthsM);
  }

  /** As {@link MapFusion#fuse}, with the correction kept out of {@code odom}. */
  public boolean fuse(long frameNs, MapFix fix) {
    if (estimator == null) {
      return false;
    }
    UncertainPose before = estimator.worldFromImu();
    boolean fused = mapTie().orElseThrow().fuse(frameNs, fix);
    if (fused) {
      odom.hideCorrection(before, estimator.worldFromImu());
    }
    return fused;
  }

  /** Empty until the first start, and from a fault until the next. */
  public Optional<Estimator> estimator() {
    return Optional.ofNullable(estimator);
  }

  /** Empty while there is no estimator. */
  public Optional<MapFusion> mapTie() {
    return mapFusion;
  }

  /** The pose at the newest frame that had one. */
  public Optional<UncertainPose> odomFromImu() {
    return odom.newest();
  }

  public List<Vec3> landmarksInOdom() {
    return estimator().map(Estimator::landmarksInWorld).orElse(List.of()).stream()
        .map(odom::fromWorld)
        .toList();
  }

  /** How the camera moved between two recent frames: {@code earlierFromLater}. */
  public Optional<Se3> cameraMotion(long earlierFrameNs, long laterFrameNs) {
    return odomFromCamera(earlierFrameNs)
        .flatMap(earlier -> odomFromCamera(laterFrameNs).map(earlier.inverse()::times));
  }

  private Optional<Se3> odomFromCamera(long frameNs) {
    return odom.at(imuStampNs(frameNs)).map(pose -> pose.times(imuFromCamera()));
  }

  public Se3 imuFromCamera() {
    return best.imuFromCamera();
  }

  /** How often a new estimator has taken over from a failed one. */
  public int restarts() {
    return restarts;
  }

  /** Whether it has no estimator, or has had to give one up. */
  public boolean isStruggling() {
    return estimator == null || restarts > 0;
  }

  public Optional<OdometryFault> lastFault() {
    return Optional.ofNullable(lastFault);
  }
}

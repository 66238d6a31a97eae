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
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.integrity.InertialMonitors;
import nerfvio.estimator.integrity.LiftMonitor;
import nerfvio.estimator.integrity.ObstructionMonitor.Contradiction;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.tracking.CornerSet;
import org.jspecify.annotations.Nullable;

/**
 * Visual-inertial odometry from tracked corners. It initializes an estimator, feeds it, and
 * replaces it after a fault. One thread uses an instance.
 */
public final class Odometry {

  private static final long MAX_GUESSED_GAP_NS = Nanos.ofSeconds(2);
  private static final long MAX_PREDICTION_NS = Nanos.ofSeconds(0.25);

  /** The filter corrects an error of its time shift up to this size by itself. */
  private static final long MAX_LEARNED_SHIFT_NS = Nanos.ofSeconds(0.008);

  /** Sensors may disagree because the accelerometer's bias has jumped, by about this much. */
  private static final double JUMPED_BIAS_M_PER_S2 = 0.4;

  private static final double MAX_LEARNED_TILT_RAD = Math.toRadians(5);

  private static final double MAX_SHOWN_SHIFT_M = 0.015;

  /** So many landmarks of known depth give the camera its scale. */
  private static final int MIN_KNOWN_LANDMARKS = 8;

  private final CalibrationMemory memory;
  private final OdometrySettings settings;
  private final ImuFeed imu;

  private final Initializer initializer;
  private final DepthMonitor depthMonitor;
  private final Optional<WheelFeed> wheels;
  private final InertialMonitors monitors = new InertialMonitors(this::isScaleKnown);
  private final OdomFrame odom = new OdomFrame();
  private final Probation probation = new Probation();
  private Calibration best;
  private @Nullable Estimator estimator;
  private Optional<MapFusion> mapFusion = Optional.empty();
  private DivergenceMonitor divergenceMonitor = new DivergenceMonitor(0);
  private @Nullable OdometryFault lastFault;
  private long lastFrameNs = Long.MIN_VALUE;
  private long lastPoseNs = Long.MIN_VALUE;
  private int restarts;

  private long startFrameNs;

  public Odometry(Calibration calibration, OdometrySettings settings) {
    wheels =
        settings
            .baseFromImu()
            .filter(baseFromImu -> settings.method().fusesWheels())
            .map(WheelFeed::new);
    this.settings = settings;
    memory = new CalibrationMemory(calibration, settings.filter());
    best = calibration;
    imu = new ImuFeed(monitors, this::bestCalibration);
    depthMonitor = new DepthMonitor(calibration, settings.filter());
    initializer = new Initializer(wheels, settings.filter().depthSigmaPerM());
  }

  /** What has been learned of the calibration. A later run can {@link #recall} it. */
  public Calibration calibration() {
    return estimator().flatMap(Estimator::learnedCalibration).orElse(memory.known());
  }

  /** The calibration that belongs to the newest pose. */
  public Calibration bestCalibration() {
    return best;
  }

  /** Starts from what an earlier run learned. Call it before the first sample. */
  public void recall(Calibration learned) {
    memory.recall(learned);
    best = memory.known();
  }

  /** Puts the robot's base at the origin of {@code odom}. Call it before the first sample. */
  public void startOdomAtBase(Se3 baseFromImu) {
    odom.startAtBase(baseFromImu);
  }

  /** Whether the recalled calibration has turned out not to fit, and is being learned anew. */
  public boolean hasDroppedRecalled() {
    return memory.hasDroppedRecalled();
  }

  /** Adds to the present time shift. After a large change the estimator is initialized again. */
  public void shiftClock(long byNs) {
    long timeShiftNs = calibration().timeShiftNs() + byNs;
    if (estimator == null || Math.abs(byNs) > MAX_LEARNED_SHIFT_NS) {
      stop(OdometryFault.CLOCK_OFFSET);
      memory.restate(timeShiftNs);
      best = memory.known();
    }
  }

  /** Discards an estimator whose motion the camera has proved wrong. */
  public void restart() {
    stop(OdometryFault.SENSORS_DISAGREE);
  }

  /**
   * Makes the next estimator learn the camera's rotation again, which may have changed by this
   * much.
   */
  public void doubtExtrinsics(double turnRad) {
    if (turnRad > 0) {
      lastFault = OdometryFault.CAMERA_TURNED;
      memory.loosenExtrinsics(turnRad);
    }
  }

  /** Returns the sample as it is used, which differs from the reading if that is suspect. */
  public ImuSample addImu(ImuSample reading) {
    return imu.add(reading);
  }

  private boolean isScaleKnown() {
    return wheels.filter(feed -> feed.isFused(lastPoseNs)).isPresent()
        || landmarksInOdom().size() >= MIN_KNOWN_LANDMARKS;
  }

  public InertialMonitors monitors() {
    return monitors;
  }

  /** {@code odom} rides with a lift's cabin, and leaves its height out. */
  public LiftMonitor lift() {
    return monitors.lift();
  }

  public void addWheel(WheelSample sample) {
    wheels.ifPresent(feed -> feed.add(sample));
  }

  /** Takes the mount as it has been learned, which after a knock is far from the stated one. */
  public void remount(Se3 baseFromImu) {
    wheels.ifPresent(feed -> feed.remount(baseFromImu));
  }

  public WheelCounts wheelCounts() {
    return wheels.map(WheelFeed::counts).orElse(WheelCounts.NONE);
  }

  /** A frame's instant on the IMU's clock. The frame should wait for the samples up to it. */
  public long imuStampNs(long frameNs) {
    return frameNs + (estimator == null ? best.timeShiftNs() : estimator.timeShiftNs());
  }

  /**
   * The rotation {@code cameraFromPreviousCamera} up to the next frame, integrated from the gyro.
   */
  public So3 cameraRotation(long frameNs) {
    if (!hasImuSinceLastFrame(frameNs)) {
      return So3.IDENTITY;
    }
    Vec3 gyroBias = estimator == null ? Vec3.ZERO : estimator.inertialState().gyroBias();
    So3 rotation = imu.turn(imuStampNs(lastFrameNs), imuStampNs(frameNs), gyroBias);
    So3 imuFromCamera = imuFromCamera().rotation();
    return imuFromCamera.inverse().times(rotation.inverse()).times(imuFromCamera);
  }

  /** As {@link Estimator#expectedRays}, but empty unless IMU samples reach up to the frame. */
  public Map<Long, Vec3> expectedRays(long frameNs) {
    return estimator != null && hasImuSinceLastFrame(frameNs)
        ? estimator.expectedRays(frameNs)
        : Map.of();
  }

  /**
   * Updates the estimator with a frame, and returns the ids of corners that should no longer be
   * tracked.
   */
  public List<Long> addFrame(long frameNs, CornerSet corners, Optional<DepthImage> measured) {
    Optional<DepthImage> depth = depthMonitor.admit(frameNs, measured);
    boolean hasImu = hasImuSinceLastFrame(frameNs);
    monitors.beginFrame(imuStampNs(hasImu ? lastFrameNs : frameNs));
    lastFrameNs = frameNs;
    if (!hasImu) {
      stop(OdometryFault.IMU_GAP);
    } else if (monitors.imuFault().isPresent()) {
      initializer.clear();
    }
    if (estimator != null && probation.watch(estimator, corners.isBlind(), depth.isPresent())) {
      initializer.clear();
    }
    // After a change of the clock offset, no pose may be stamped before the last one.
    if ((estimator == null || probation.isOn()) && imuStampNs(frameNs) > lastPoseNs) {
      initializer
          .add(imuStampNs(frameNs), corners, depth, imu.corrected, best)
          .ifPresent(this::takeInitialState);
    }
    Estimator running = estimator;
    if (running == null) {
      return List.of();
    }
    Optional<Se3> worldFromMap = mapFusion.flatMap(MapFusion::worldFromMap);
    GateResults gates =
        running.addFrame(frameNs, probation.isAdrift() ? CornerSet.EMPTY : corners, depth);
    wheels.ifPresent(feed -> feed.update(running));
    worldFromMap.ifPresent(before -> hideShiftOfWorld(running, before));
    monitors.endFrame(running, corners, gates, imu.raw);
    Optional<OdometryFault> fault =
        lift().isRefuted()
            ? Optional.of(OdometryFault.SENSORS_DISAGREE)
            : divergenceMonitor.check(running, gates);
    depthMonitor.check(frameNs, best, fault).ifPresentOrElse(this::stop, () -> recordPose(running));
    // When most corners fail, the fault is likely the IMU's, and they are the evidence of it.
    return monitors.doSensorsDisagree() ? List.of() : gates.rejectedIds();
  }

  /**
   * A frame may correct the whole path at once, as when the first turn shows the tilt. The pose in
   * the map then stays, and so must that in {@code odom}.
   */
  private void hideShiftOfWorld(Estimator running, Se3 worldFromMapBefore) {
    mapFusion
        .flatMap(MapFusion::worldFromMap)
        .ifPresent(
            after -> {
              Se3 worldFromImu = running.inertialState().worldFromImu();
              Se3 unshifted = worldFromMapBefore.times(after.inverse()).times(worldFromImu);
              if (unshifted.distanceTo(worldFromImu) > MAX_SHOWN_SHIFT_M) {
                odom.hideShift(unshifted, running.worldFromImu());
              }
            });
  }

  /** A frame's depth, unless depth is left out because the IMU contradicts it. */
  public Optional<DepthImage> admittedDepth(CameraFrame frame) {
    return depthMonitor.admit(frame.stampNs(), frame.depth());
  }

  private boolean hasImuSinceLastFrame(long frameNs) {
    if (lastFrameNs == Long.MIN_VALUE) {
      return false;
    }
    imu.fillUntil(imuStampNs(frameNs));
    return imu.covers(imuStampNs(lastFrameNs), imuStampNs(frameNs));
  }

  private void takeInitialState(InitialState found) {
    estimator().flatMap(running -> probation.judge(running, found)).ifPresent(this::stop);
    if (estimator == null) {
      startEstimator(found);
    }
  }

  private void startEstimator(InitialState found) {
    InitialState initial =
        lastFault == OdometryFault.SENSORS_DISAGREE
            ? found.withAccelBiasDoubt(JUMPED_BIAS_M_PER_S2)
            : found;
    var inputs =
        new OdometryMethod.Inputs(
            initial, memory.stated(), memory.known(), settings.filter(), imu.raw, imu.corrected);
    estimator = settings.method().newEstimator(inputs);
    startFrameNs = lastFrameNs;
    memory.start(estimator.stampNs());
    mapFusion = Optional.of(settings.mapFusion().apply(estimator));
    divergenceMonitor = new DivergenceMonitor(estimator.stampNs());
    restarts += odom.newest().isPresent() ? 1 : 0;
    odom.start(
        initial, Nanos.toSeconds(estimator.stampNs() - lastPoseNs), turnSinceLastPose(estimator));
  }

  private Optional<So3> turnSinceLastPose(Estimator started) {
    return lastPoseNs < started.stampNs() - MAX_GUESSED_GAP_NS
        ? Optional.empty()
        : Optional.of(imu.turn(lastPoseNs, started.stampNs(), started.inertialState().gyroBias()));
  }

  private void stop(OdometryFault fault) {
    if (estimator != null) {
      lastFault = fault;
      memory.stop(estimator, fault);
      best = memory.known();
    }
    estimator = null;
    mapFusion = Optional.empty();
    initializer.clear();
    if (fault == OdometryFault.SENSORS_DISAGREE) {
      lift().onDivergence();
    }
    monitors.restart();
    probation.end();
    odom.forgetPath();
  }

  private void recordPose(Estimator running) {
    memory.watch(running);

    best = running.calibration();
    lastPoseNs = running.stampNs();
    UncertainPose worldFromImu = running.worldFromImu();
    odom.add(running.stampNs(), worldFromImu, lift().heightM());
    mapFusion.orElseThrow().addPose(lastFrameNs, worldFromImu, best.imuFromCamera());
  }

  /**
   * The IMU's motion up to an instant; empty unless that lies shortly after the newest frame, with
   * sound samples since.
   */
  public Optional<ImuMotion> motionUntil(long stampNs) {
    return estimator()
        .filter(
            running ->
                stampNs > running.stampNs() && stampNs - running.stampNs() <= MAX_PREDICTION_NS)
        .filter(running -> imu.covers(running.stampNs(), stampNs))
        .filter(running -> !monitors.hasImuFailedSince(running.stampNs()))
        .map(running -> ImuMotion.of(running, imu.corrected, best.imuNoise(), stampNs));
  }

  /** Gives the dynamic initializer the z-depths of a recent frame's corners, by id. */
  public void offerDepths(long frameNs, Map<Long, Double> depthsM) {
    initializer.addDepths(imuStampNs(frameNs), depthsM);
  }

  public Contradiction contradiction() {
    if (estimator != null && divergenceMonitor.isImminent()) {
      return Contradiction.SEVERE;
    }
    return monitors.isImuContradicted() ? Contradiction.MILD : Contradiction.NONE;
  }

  /**
   * Takes the true up direction, along the IMU's axes, of a frame in which the estimator had
   * another. An estimator that follows a disagreement takes a jump of the accelerometer's bias for
   * a tilt, and cannot learn back a large one. So the bias is taken out, and odometry starts anew:
   *
   * <pre>f = g up + b = g up′ + b′</pre>
   *
   * @return whether the tilt was that large
   */
  public boolean relevel(Vec3 believedUp, Vec3 trueUp) {
    Vec3 tilt = believedUp.minus(trueUp);
    if (lastFault != OdometryFault.SENSORS_DISAGREE || tilt.norm() < MAX_LEARNED_TILT_RAD) {
      return false;
    }
    imu.addAccelBias(tilt.times(InertialState.GRAVITY_M_PER_S2.norm()));
    restart();
    return true;
  }

  /**
   * Takes a fix that has found the estimator right, so that the corners it rejects are to blame.
   */
  public void vouch() {
    divergenceMonitor.forgive();
  }

  /**
   * Gives the initializer an earlier run's last motion, once the box is seen to be where that
   * ended.
   */
  public void offerMotion(RememberedMotion motion) {
    initializer.addMotion(motion);
  }

  /** As {@link MapFusion#fuse}, with the correction kept out of {@code odom}. */
  public boolean fuse(long frameNs, MapFix fix) {
    if (estimator == null) {
      return false;
    }
    UncertainPose before = estimator.worldFromImu();
    boolean fused = mapFusion().orElseThrow().fuse(frameNs, fix);
    if (fused) {
      odom.hideCorrection(before, estimator.worldFromImu());

      fix.optics().flatMap(MapFix.Optics::depthInformation).ifPresent(any -> depthMonitor.vouch());
    }
    return fused;
  }

  /**
   * The running estimator; empty before the first initialization, and from a fault until the next.
   */
  public Optional<Estimator> estimator() {
    return Optional.ofNullable(estimator);
  }

  /** Whether the estimator of the frame before is still running. */
  public boolean isContinued() {
    return estimator != null && startFrameNs != lastFrameNs;
  }

  /** The part that takes map fixes; empty while there is no estimator. */
  public Optional<MapFusion> mapFusion() {
    return mapFusion;
  }

  /** The pose at the newest frame that had one. */
  public Optional<UncertainPose> odomFromImu() {
    return odom.newest();
  }

  public Optional<Se3> odomFromCamera() {
    return odomFromImu().map(newest -> newest.pose().times(imuFromCamera()));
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

  /** A guess of the motion that the last restart has left out: {@code odomBeforeFromOdomAfter}. */
  public Se3 gapGuess() {
    return odom.gapGuess();
  }

  /** Whether odometry has no estimator, or has had to replace one. */
  public boolean isStruggling() {
    return estimator == null || restarts > 0;
  }

  public Optional<OdometryFault> lastFault() {
    return Optional.ofNullable(lastFault);
  }
}

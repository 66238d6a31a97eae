package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.estimator.diagnosis.Diagnosis;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.integrity.IntegrityEvent;
import nerfvio.estimator.mount.MountEstimate;
import nerfvio.estimator.mount.MountTracker;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import org.jspecify.annotations.Nullable;

/**
 * Does all that runs at camera rate: it takes samples and gives poses, and never renders. The owner
 * passes each {@link #requestFix request} to a {@link FixSource} on another thread, and gives the
 * response to {@link #acceptAnswer} some frames later. One thread uses an instance.
 */
public final class Localizer {

  /** The covariance of a pose that has lost its reference to the map. */
  private static final PoseCovariance UNKNOWN = PoseCovariance.isotropic(100, Math.PI);

  /** Depth comes at 10 Hz. After a longer gap, requests no longer wait for it. */
  private static final long MAX_DEPTH_WAIT_NS = Nanos.ofSeconds(0.15);

  private final CornerTracker tracker;
  private final OdometryMethod method;
  private final Odometry odometry;
  private final IntegrityMonitor integrity = new IntegrityMonitor();
  private final SurveyError surveyError = new SurveyError();
  private final CameraFeed camera;
  private final FixPolicy policy;
  private final Diagnosis diagnosis;
  private final Rectifier rectifier;
  private final Optional<MountTracker> mountTracker;
  private Optional<MountEstimate> mount = Optional.empty();
  private boolean hasMap;
  private boolean isSparing;
  private boolean isImageEnough;

  private long breaks;
  private long depthDueNs = Long.MIN_VALUE;
  private FrameEstimate latest = FrameEstimate.NONE;

  private FixPolicy.@Nullable PendingFix pending;
  private @Nullable Se3 mapFromOdom;

  /** The calibration with which the open request's frame is being matched. */
  private Calibration assumed;

  /** The localizer assumes that there is no map until {@link #forgetMap} announces one. */
  public Localizer(Calibration calibration, LocalizerSettings settings) {
    method = settings.method();
    tracker = method.newTracker(calibration.camera(), settings.tracker());
    odometry = new Odometry(calibration, settings.odometry());
    camera = new CameraFeed(tracker, odometry);
    policy = settings.fixMethod().newPolicy(odometry, integrity);
    diagnosis = new Diagnosis(calibration);
    rectifier = new Rectifier(calibration);
    mountTracker = settings.newMountTracker();
    assumed = calibration;
  }

  /** As {@link Odometry#calibration}. */
  public Calibration calibration() {
    return odometry.calibration();
  }

  /** As {@link Odometry#recall}. */
  public void recall(Calibration learned) {
    odometry.recall(learned);
  }

  /** As {@link Odometry#hasDroppedRecalled}. */
  public boolean hasDroppedRecalled() {
    return odometry.hasDroppedRecalled();
  }

  /** As {@link Odometry#shiftClock}. */
  public void shiftClock(long byNs) {
    odometry.shiftClock(byNs);
  }

  /**
   * The true time shift, once the images and the gyro prove that it differs from the stated one.
   */
  public OptionalLong provedTimeShiftNs() {
    return diagnosis.provedTimeShiftNs();
  }

  public void addImu(ImuSample sample) {
    diagnosis.addImu(odometry.addImu(sample));
  }

  public void addWheel(WheelSample sample) {
    odometry.addWheel(sample);
    mountTracker.ifPresent(learning -> learning.addWheel(sample));
  }

  public WheelCounts wheelCounts() {
    return odometry.wheelCounts();
  }

  /** A frame's instant on the IMU's clock. The frame should wait for the samples up to it. */
  public long imuStampNs(CameraFrame next) {
    return odometry.imuStampNs(next.stampNs());
  }

  public FrameEstimate addFrame(CameraFrame next) {
    if (!camera.admit(next)) {
      Optional<FrameEstimate> bridged =
          latest.odom().isEmpty() ? Optional.of(latest) : predict(imuStampNs(next));
      if (bridged.isPresent()) {
        return bridged.get();
      }
    }
    long frameNs = next.stampNs();
    boolean hasDepth = camera.frame().flatMap(CameraFrame::depth).isPresent();
    depthDueNs = hasDepth ? frameNs + MAX_DEPTH_WAIT_NS : depthDueNs;
    policy.onFrame(frameNs);
    So3 turn = odometry.cameraRotation(frameNs);
    camera.track(frameNs, turn).ifPresent(integrity::on);
    camera
        .stillFrame()
        .ifPresent(
            still ->
                diagnosis.addFrame(
                    frameNs, still.image(), camera.corners(), odometry.isStruggling()));
    List<Long> rejected = odometry.addFrame(frameNs, camera.stillCorners(), camera.stillDepth());
    odometry.estimator().ifPresent(running -> method.afterUpdate(tracker));
    policy.afterFrame(frameNs, camera.stillCorners(), turn);
    camera.afterOdometry(rejected);
    reportOdometry();
    integrity.onFrame(frameNs);
    odometry.estimator().ifPresent(this::followMount);
    latest =
        odometry.estimator().map(running -> estimate(frameNs, running)).orElseGet(this::noPose);
    return latest;
  }

  private void followMount(Estimator running) {

    boolean isMeasured =
        odometry.isContinued()
            && !camera.stillCorners().isBlind()
            && !odometry.monitors().isSuspect()
            && !odometry.lift().isRiding();
    Optional<DepthImage> depth = camera.stillFrame().flatMap(odometry::admittedDepth);
    mount =
        mountTracker.map(
            learning ->
                learning.addFrame(
                    running.stampNs(),
                    running.inertialState(),
                    isMeasured,
                    odometry.bestCalibration(),
                    depth));
    mount.ifPresent(learned -> odometry.remount(learned.baseFromImu().pose()));
  }

  /** Tells the state machine what odometry's monitors have found. */
  private void reportOdometry() {
    if (odometry.monitors().isSuspect() || camera.isObstructed()) {
      integrity.on(IntegrityEvent.SENSOR_FAULT);
    }
    if (odometry.monitors().fault().isPresent()) {
      diagnosis.distrustImu();
    }

    if (odometry.lift().isRiding()) {
      odometry.mapFusion().ifPresent(MapFusion::forgetMap);
      integrity.on(IntegrityEvent.LIFT);
      breaks++;
    } else if (!odometry.isContinued()) {
      integrity.on(IntegrityEvent.RESTART);
    }
  }

  /**
   * A mistake that is certain goes before a sensor's fault, and that before a suspected mistake.
   */
  private Optional<Finding> finding() {
    return diagnosis
        .finding()
        .filter(Finding::certain)
        .or(
            () ->
                odometry
                    .monitors()
                    .fault()
                    .or(camera::fault)
                    .map(fault -> new Finding(fault.words(), false, fault.isFailure())))
        .or(diagnosis::finding);
  }

  /** The corners of the newest frame. */
  public CornerSet corners() {
    return camera.corners();
  }

  /** Points on the surfaces in view. */
  public List<Vec3> landmarksInOdom() {
    return odometry.landmarksInOdom();
  }

  /** The newest frame's poses, carried forward by the IMU; empty if that frame is too old. */
  public Optional<FrameEstimate> predict(long imuStampNs) {
    return odometry
        .motionUntil(imuStampNs)
        .map(latest::after)
        .filter(later -> later.odom().isPresent());
  }

  /**
   * Drops the transform to the map and any open request. Odometry continues, and map poses are
   * {@code lost} until the next fix.
   */
  public void forgetMap(boolean hasMapNow) {
    hasMap = hasMapNow;
    breaks++;
    pending = null;
    odometry.mapFusion().ifPresent(MapFusion::forgetMap);
    integrity.on(IntegrityEvent.RESET);
    policy.forgetMap();
    diagnosis.forgetMap();
    camera.forgetMap();
    // Until the next frame, nothing may be predicted from a pose in the old map.
    latest = FrameEstimate.NONE;
    mapFromOdom = hasMapNow ? mapFromOdom : null;
  }

  /**
   * Spends less time on each frame and each fix, by tracking fewer corners and rendering fewer
   * patches.
   */
  public void setSparing(boolean sparing) {
    isSparing = sparing;
    tracker.setSparing(sparing);
  }

  /** Suggests where the box is. The hint is verified like any other proposal. */
  public void hint(Se3 mapFromImu) {
    policy.hint(mapFromImu);
  }

  /**
   * Names the poses at which the box should be, the likeliest first, while it has none in the map.
   */
  public void expect(List<ExpectedPose> poses) {
    policy.expect(poses);
  }

  /** As {@link Odometry#startOdomAtBase}. */
  public void startOdomAtBase(Se3 baseFromImu) {
    odometry.startOdomAtBase(baseFromImu);
  }

  /** A request about the newest frame; empty if that is blind, or an answer or depth is awaited. */
  public Optional<FixRequest> requestFix() {
    CameraFrame frame = camera.frame().orElse(null);
    if (pending != null
        || frame == null
        || corners().isBlind()
        || odometry.lift().isRiding()
        || awaitsDepth(frame)) {
      return Optional.empty();
    }
    pending = policy.ask(frame, corners()).orElse(null);
    integrity.awaitFix();
    camera.onRequest();
    return Optional.ofNullable(pending).map(open -> rectified(open.request()));
  }

  /** Depth comes with only some frames. Unless the image alone will do, a request waits for one. */
  private boolean awaitsDepth(CameraFrame newest) {
    return !isImageEnough && newest.depth().isEmpty() && newest.stampNs() < depthDueNs;
  }

  private FixRequest rectified(FixRequest request) {
    Vec3 rate = odometry.estimator().map(Estimator::angularVelocityRadPerS).orElse(Vec3.ZERO);
    Rectifier.Rectified rectified =
        rectifier.rectify(request.frame(), odometry.bestCalibration(), rate);
    assumed = rectified.assumed();
    return new FixRequest(
        rectified.frame(),
        request.effort(),
        request.guess(),
        request.scan().or(() -> scan(request.frame())),
        isSparing);
  }

  private Optional<PosedScan> scan(CameraFrame asked) {
    return odometry
        .estimator()
        .flatMap(running -> odometry.admittedDepth(asked))
        .map(
            depth ->
                new PosedScan(
                    DepthScan.of(depth, odometry.bestCalibration()),
                    odometry.odomFromCamera().orElseThrow(),
                    odometry.restarts() + camera.cuts() + breaks));
  }

  /** Takes the answer to the open request. Returns whether it corrected the pose. */
  public boolean acceptAnswer(Optional<? extends FixResponse> answer) {
    FixPolicy.PendingFix open = pending;
    pending = null;
    if (open == null) {
      return false;
    }
    if (answer.orElse(null) instanceof Refutation) {
      forgetMap(hasMap);
      return false;
    }
    isImageEnough =
        answer
            .filter(any -> !(any instanceof MapMatch match) || match.isConclusiveByImage())
            .isPresent();
    if (answer.orElse(null) instanceof MapMatch match && match.isConclusive()) {
      diagnosis.addMapPose(open.frameNs(), match.fix().mapFromCamera());
    }
    boolean isUsed =
        policy.accept(
            open, answer.map(any -> any instanceof MapMatch match ? match.madeWith(assumed) : any));
    camera.onAnswer(open.frameNs(), answer, isUsed);
    answer.filter(any -> isUsed).ifPresent(used -> surveyError.update(used.fix()));
    return isUsed;
  }

  private FrameEstimate noPose() {
    LocalizationStatus status =
        odometry.odomFromImu().isPresent()
            ? LocalizationStatus.RESTARTING
            : LocalizationStatus.WAITING;
    return new FrameEstimate(
        status,
        odometry.lastFault(),
        finding(),
        Optional.empty(),
        Optional.empty(),
        corners().size());
  }

  private FrameEstimate estimate(long frameNs, Estimator estimator) {
    UncertainPose inOdom = odometry.odomFromImu().orElseThrow();
    Optional<UncertainPose> inMap = inMap(inOdom.pose());
    LocalizationStatus status =
        diagnosis.finding().filter(Finding::certain).isPresent()
            ? LocalizationStatus.MISCONFIGURED
            : inMap
                .map(pose -> integrity.status(pose.covariance()))
                .orElse(hasMap ? LocalizationStatus.SEARCHING : LocalizationStatus.NO_MAP);
    int mapResets = odometry.restarts() + policy.jumps();
    return new FrameEstimate(
        status,
        Optional.empty(),
        finding(),
        Optional.of(describe(frameNs, estimator, inOdom, status.odomState(), odometry.restarts())),
        inMap.map(
            pose ->
                describe(frameNs, estimator, surveyError.addedTo(pose), status.state(), mapResets)),
        corners().size());
  }

  /**
   * The pose in the map. A restarted estimator has no transform to the map, so until its first fix
   * the last transform is used and the pose counts as lost.
   */
  private Optional<UncertainPose> inMap(Se3 odomFromImu) {
    Optional<UncertainPose> anchored = odometry.mapFusion().flatMap(MapFusion::mapFromImu);
    if (anchored.isPresent()) {
      mapFromOdom = anchored.get().pose().times(odomFromImu.inverse());
    } else if (mapFromOdom != null) {
      return Optional.of(new UncertainPose(mapFromOdom.times(odomFromImu), UNKNOWN));
    }
    return anchored;
  }

  private PoseEstimate describe(
      long frameNs, Estimator estimator, UncertainPose pose, LocalizationState state, int resets) {
    return new PoseEstimate(
        estimator.stampNs(),
        pose.pose(),
        pose.covariance(),
        estimator.inertialState().velocityInImu(),
        estimator.angularVelocityRadPerS(),
        estimator.twistCovariance(),
        state,
        integrity.fixAgeS(frameNs),
        resets,
        mount);
  }
}

package nerfvio.estimator.filter;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.StaticImageDetector;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The multi-state constraint Kalman filter. It reads raw IMU samples, and calibrates the
 * propagator.
 */
public final class Msckf implements Estimator {

  /**
   * A frame with less disparity adds no baseline, and would only push a useful keyframe out of the
   * window.
   */
  private static final double MIN_KEYFRAME_SHIFT_PX = 1;

  private static final double MIN_SHARED_CORNERS = 0.8;

  /** A keyframe waits for a frame with depth, for up to this long after the last such frame. */
  private static final long DEPTH_WAIT_NS = Nanos.ofSeconds(0.15);

  private final FilterSettings settings;
  private final State state;
  private final Propagator propagator;
  private final CloneWindow clones;
  private final SlamUpdater slamUpdater;
  private final MsckfUpdater msckfUpdater;
  private final PlaneUpdater planeUpdater;
  private final ZeroVelocityUpdater zeroVelocity;
  private final StaticImageDetector view = new StaticImageDetector();
  private CornerSet keyframeCorners = CornerSet.EMPTY;
  private long depthExpectedUntilNs = Long.MIN_VALUE;

  /**
   * The state as it is published. It is null from each change of the state until it is next needed.
   */
  private CalibrationState.@Nullable Output output;

  private @Nullable MapAnchor map;
  private @Nullable WheelUpdater wheelUpdater;

  /**
   * @param known the stated calibration, or what has been learned from it, with its covariance
   */
  public Msckf(
      InitialState start,
      Calibration stated,
      Calibration known,
      FilterSettings settings,
      ImuBuffer imu) {
    this.settings = settings;
    // Besides the keyframes there are up to four clones: a leaving one, a pinned one and the two
    // newest.
    int cloneRows = 6 * (settings.keyframes() + 4);
    state =
        new State(
            Propagator.SIZE
                + MapAnchor.SIZE
                + WheelUpdater.SIZE
                + ZeroVelocityUpdater.SIZE
                + PlaneUpdater.SIZE
                + cloneRows
                + 3 * settings.landmarks());
    propagator = new Propagator(state, start, stated, known, settings, imu);
    clones = new CloneWindow(state);
    zeroVelocity = new ZeroVelocityUpdater(state, propagator);
    slamUpdater = new SlamUpdater(state, settings);
    planeUpdater = new PlaneUpdater(state, propagator.calibration);
    msckfUpdater = new MsckfUpdater(state, propagator.calibration, slamUpdater, settings);
  }

  @Override
  public GateResults addFrame(long frameNs, CornerSet seen, Optional<DepthImage> depth) {
    output = null;
    long stillNs = view.stillForNs(frameNs, seen);
    boolean isStill = stillNs >= StaticImageDetector.MIN_STILL_NS || zeroVelocity.isHolding();
    propagator.propagateTo(frameNs, isStill, seen.isBlind());
    clones.unpinIfBefore(frameNs - MAX_PIN_NS);
    clones.add(propagator.cloneImu(frameNs));
    CornerSet corners = zeroVelocity.update(clones.newest(), seen, stillNs, slamUpdater.count());
    GateResults gateResults = new GateResults();
    slamUpdater.update(clones.newest(), corners, depth, gateResults);
    depthExpectedUntilNs = depth.isPresent() ? frameNs + DEPTH_WAIT_NS : depthExpectedUntilNs;
    if ((depth.isPresent() || frameNs > depthExpectedUntilNs) && isKeyframe(frameNs, corners)) {
      addKeyframe(corners, depth, gateResults);
    }
    return gateResults;
  }

  private boolean isKeyframe(long frameNs, CornerSet corners) {
    List<Clone> keyframes = clones.keyframes();
    if (keyframes.isEmpty()) {
      return true;
    }
    long sinceNs = frameNs - keyframes.get(keyframes.size() - 1).frameNs;
    if (sinceNs < Nanos.ofSeconds(settings.keyframeIntervalS())) {
      return false;
    }
    CornerSet.Overlap overlap = corners.overlap(keyframeCorners);
    return msckfUpdater.areLandmarksScarce()
        || overlap.count() <= MIN_SHARED_CORNERS * corners.size()
        || overlap.medianShiftPx() >= MIN_KEYFRAME_SHIFT_PX;
  }

  private void addKeyframe(CornerSet corners, Optional<DepthImage> depth, GateResults gateResults) {
    clones.keepNewestAsKeyframe();
    keyframeCorners = corners;
    List<Clone> keyframes = clones.keyframes();
    boolean isFull = keyframes.size() > settings.keyframes();
    msckfUpdater.update(keyframes, isFull, corners, depth, gateResults);
    planeUpdater.update(
        clones.newest(),
        depth
            .filter(image -> msckfUpdater.areLandmarksScarce())
            .map(
                image ->
                    PlaneObservation.find(
                        image, propagator.calibration.value, settings.depthSigmaPerM()))
            .orElse(List.of()));
    if (isFull) {
      planeUpdater.moveAnchors(keyframes.get(0), clones.newest());
      slamUpdater.moveAnchors(keyframes.get(0), clones.newest());
      msckfUpdater.forget(keyframes.get(0));
      clones.dropOldestKeyframe();
    }
  }

  @Override
  public boolean fuseWheels(List<WheelSample> samples, Se3 baseFromImu) {
    if (wheelUpdater != null && !wheelUpdater.baseFromImu.equals(baseFromImu)) {
      state.remove(wheelUpdater.errors);
      wheelUpdater = null;
    }
    if (wheelUpdater == null) {
      wheelUpdater = new WheelUpdater(state, propagator, baseFromImu);
    }
    output = null;
    return wheelUpdater.fuse(samples, slamUpdater.count() == 0);
  }

  @Override
  public void pinNewestFrame() {
    clones.pinNewest();
  }

  @Override
  public boolean holds(long frameNs) {
    return clones.find(frameNs).isPresent();
  }

  @Override
  public void anchorMap(long frameNs, MapFix fix) {
    forgetMap();
    map = new MapAnchor(state, propagator.calibration, clones.find(frameNs).orElseThrow(), fix);
  }

  @Override
  public void forgetMap() {
    if (map != null) {
      map.removeFromState();
    }
    map = null;
    output = null;
  }

  @Override
  public boolean fuse(long frameNs, MapFix fix) {
    output = null;
    return map != null && map.fuse(clones.find(frameNs).orElseThrow(), fix);
  }

  @Override
  public long stampNs() {
    return propagator.stampNs();
  }

  @Override
  public InertialState inertialState() {
    return propagator.imu.plus(output().correction, propagator.imu.index);
  }

  @Override
  public Vec3 angularVelocityRadPerS() {
    return propagator.angularVelocityRadPerS();
  }

  @Override
  public TwistCovariance twistCovariance() {
    return propagator.twistCovariance();
  }

  @Override
  public Calibration calibration() {
    return propagator.calibration.value.plus(output().correction, propagator.calibration.index);
  }

  @Override
  public Optional<Calibration> learnedCalibration() {
    return Optional.of(propagator.calibration.withCovariance());
  }

  @Override
  public void resetCalibrationCovariance() {
    output = null;
    propagator.resetCalibrationCovariance();
  }

  @Override
  public long timeShiftNs() {
    return propagator.calibration.value.timeShiftNs();
  }

  @Override
  public UncertainPose worldFromImu() {
    Se3 pose = inertialState().worldFromImu();
    DMatrixRMaj errorFromTwist =
        PoseState.adjoint(new Se3(So3.IDENTITY, pose.translation().negated()));
    Jacobian jacobian =
        Jacobian.of(Matrices.product(errorFromTwist, Propagator.poseColumns()), propagator.imu);
    return new UncertainPose(pose, PoseCovariance.of(state.covarianceOf(jacobian)));
  }

  @Override
  public List<Vec3> landmarksInWorld() {
    return slamUpdater.wellKnownInWorld();
  }

  @Override
  public double velocityRmsMPerS() {
    return propagator.velocityRmsMPerS();
  }

  @Override
  public boolean isResting() {
    return zeroVelocity.isResting(clones.newest().frameNs);
  }

  @Override
  public Optional<UncertainPose> mapFromImu() {
    return Optional.ofNullable(map)
        .map(
            anchor ->
                inMap(
                    anchor,
                    inertialState().worldFromImu(),
                    Jacobian.of(Propagator.poseColumns(), propagator.imu)));
  }

  @Override
  public Optional<UncertainPose> mapFromCamera() {
    Clone newest = clones.newest();
    Se3 worldFromCamera = newest.plus(output().correction, newest.index).times(imuFromCamera());
    return Optional.ofNullable(map)
        .map(anchor -> inMap(anchor, worldFromCamera, newest.cameraTwist(propagator.calibration)));
  }

  private UncertainPose inMap(MapAnchor anchor, Se3 worldFromBody, Jacobian twist) {
    Se3 worldFromMap = anchor.worldFromMap.plus(output().correction, anchor.worldFromMap.index);
    return new UncertainPose(
        worldFromMap.inverse().times(worldFromBody),
        PoseCovariance.of(output().covarianceOf(anchor.errorInMap(worldFromBody, twist))));
  }

  private CalibrationState.Output output() {
    if (output == null) {
      output = propagator.calibration.output();
    }
    return output;
  }
}

package nerfvio.methods.smoother;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.GateResults;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Visual-inertial bundle adjustment over a window of keyframes. Its {@link SmootherScheme} makes it
 * the fixed-lag smoother or Adaptive VIO. A frame that is not solved gets its state by IMU
 * propagation.
 */
public final class Smoother implements Estimator {
  /** Each new node is followed by this many Gauss-Newton steps. */
  private static final int STEPS = 2;

  private static final double REST_M_PER_S = 0.01;

  /** Two nodes need some of the IMU's samples between them. */
  private static final long MIN_STEP_NS = Nanos.ofSeconds(0.02);

  // These are the first rows of the variables in the covariance.
  private static final int VELOCITY = 0;
  private static final int POSE = 3;
  private static final int MAP = 9;

  /** A frame that waits for its fix, and the newest node at or before it. */
  private record Pin(long frameNs, FrameNode node, Se3 nodeFromCamera) {}

  private final InitialState initial;
  private final Calibration calibration;
  private final FilterSettings settings;
  private final ImuBuffer imu;
  private final ImuNoise noise;
  private final SmootherScheme scheme;
  private @Nullable SlidingWindow window;
  private @Nullable MapFactors map;
  private @Nullable Pin pin;
  private long frameNs;
  private long stampNs;
  private InertialState state;

  /** The joint covariance of the newest node's velocity and pose, and of the map's frame. */
  private final DMatrixRMaj covariance = new DMatrixRMaj(MAP + 6, MAP + 6);

  /** The scheme is made from the IMU's noise, scaled as the settings say. */
  public Smoother(OdometryMethod.Inputs inputs, Function<ImuNoise, SmootherScheme> schemeForNoise) {
    initial = inputs.initial();
    calibration = inputs.known();
    settings = inputs.settings();
    imu = inputs.correctedImu();
    stampNs = initial.worldFromImu().endNs();
    state = initial.state();
    noise = calibration.imuNoise().times(settings.imuNoiseScale());
    scheme = schemeForNoise.apply(noise);
  }

  @Override
  public GateResults addFrame(long newFrameNs, CornerSet seen, Optional<DepthImage> depth) {
    frameNs = newFrameNs;
    if (window == null) {
      window = new SlidingWindow(initial, frameNs, seen, calibration, settings, imu, scheme);
      solve(1);
      return new GateResults();
    }
    stampNs = Math.max(stampNs, frameNs + timeShiftNs());
    state = predict(stampNs);
    if (!scheme.admit(stampNs, window.newest())
        || stampNs - window.newest().stampNs < MIN_STEP_NS) {
      return new GateResults();
    }
    window.makeRoom(
        map == null ? List.of() : map.variables(),
        node -> pin != null && pin.node == node && holds(pin.frameNs));
    window.add(new FrameNode(frameNs, stampNs, seen, state, window.extrinsics, imu));
    solve(STEPS);
    GateResults gates = window.landmarks.gate(window.newest());
    window.newest().hasParallax = window.landmarks.haveParallax(window.newest());
    scheme.afterSolve(window.nodes());
    return gates;
  }

  @Override
  public Map<Long, Vec3> expectedRays(long nextFrameNs) {
    if (!scheme.guidesTracker()) {
      return Map.of();
    }
    Se3 worldFromImu = predict(nextFrameNs + timeShiftNs()).worldFromImu();
    return window().landmarks.expectedRays(new PoseVariable(worldFromImu.times(imuFromCamera())));
  }

  /** The newest frame's rays to the well-triangulated corners, by id. There are none at rest. */
  public Map<Long, Vec3> optimisedRays() {
    FrameNode newest = window().newest();
    return newest.frameNs == frameNs && newest.hasParallax
        ? window().landmarks.triangulatedRays(newest.camera)
        : Map.of();
  }

  private void solve(int steps) {
    FrameNode newest = window().newest();
    List<Variable<?>> wanted = new ArrayList<>(List.of(newest.imu.velocity(), newest.imu.pose()));
    if (map != null) {
      wanted.add(map.mapFromWorld);
    }
    Optimiser optimiser = window().optimiser();
    for (int step = 1; step < steps; step++) {
      optimiser.step(CauchyLoss.STANDARD);
    }
    // With no solution the velocity is unknown, which makes odometry initialize again.
    optimiser
        .stepToMarginal(CauchyLoss.STANDARD, wanted)
        .ifPresentOrElse(
            marginal -> CommonOps_DDRM.insert(marginal.covariance(), covariance, 0, 0),
            () -> covariance.set(VELOCITY, VELOCITY, Double.POSITIVE_INFINITY));
    state = predict(stampNs);
  }

  private InertialState predict(long toNs) {
    FrameNode newest = window().newest();
    return newest.integrate(imu, toNs, noise).predict(newest.imu.state());
  }

  @Override
  public void pinNewestFrame() {
    FrameNode node = window().newest();
    node.isKeyframe = true;
    Se3 imuThenFromNow = node.imu.pose().value().inverse().times(state.worldFromImu());
    pin =
        new Pin(
            frameNs, node, imuFromCamera().inverse().times(imuThenFromNow).times(imuFromCamera()));
  }

  @Override
  public boolean holds(long askedNs) {
    return pin != null && pin.frameNs == askedNs && frameNs - askedNs <= MAX_PIN_NS;
  }

  @Override
  public void anchorMap(long askedNs, MapFix fix) {
    map = new MapFactors(fix.mapFromCamera().times(pinnedCamera().inverse()), fix);
    add(map, fix);
  }

  @Override
  public void forgetMap() {
    map = null;
  }

  @Override
  public boolean fuse(long askedNs, MapFix fix) {
    if (map == null || !MapFactors.agrees(inMap(map, pinnedCamera()), fix)) {
      return false;
    }
    add(map, fix);
    return true;
  }

  private void add(MapFactors anchor, MapFix fix) {
    Pin held = Objects.requireNonNull(pin);
    held.node.factors.addAll(anchor.add(held.node.camera, held.nodeFromCamera, fix));
    solve(1);
  }

  private Se3 pinnedCamera() {
    Pin held = Objects.requireNonNull(pin);
    return held.node.camera.value().times(held.nodeFromCamera);
  }

  @Override
  public Optional<UncertainPose> mapFromImu() {
    return Optional.ofNullable(map).map(anchor -> inMap(anchor, state.worldFromImu()));
  }

  @Override
  public Optional<UncertainPose> mapFromCamera() {
    return mapFromImu().map(pose -> pose.times(imuFromCamera()));
  }

  /**
   * Expresses in the map a pose that is taken as rigidly attached to the newest node. Its
   * covariance is J P Jᵀ, for the joint covariance P of the map's frame and the node, plus the
   * drift since the node.
   */
  private UncertainPose inMap(MapFactors anchor, Se3 worldFromBody) {
    Se3 mapFromWorld = anchor.mapFromWorld.value();
    Se3 node = window().newest().imu.pose().value();
    DMatrixRMaj jacobian =
        FixFactor.byPoses(mapFromWorld, node, node.inverse().times(worldFromBody));
    int[] rows =
        IntStream.concat(IntStream.range(MAP, MAP + 6), IntStream.range(POSE, MAP)).toArray();
    DMatrixRMaj joint =
        CommonOps_DDRM.extract(covariance, rows, rows.length, rows, rows.length, null);
    DMatrixRMaj inMap =
        CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(jacobian, joint, null), jacobian, null);
    return new UncertainPose(
        mapFromWorld.times(worldFromBody), PoseCovariance.of(inMap).plus(sinceNode()));
  }

  @Override
  public UncertainPose worldFromImu() {
    return new UncertainPose(
        state.worldFromImu(),
        PoseCovariance.of(CommonOps_DDRM.extract(covariance, POSE, MAP, POSE, MAP))
            .plus(sinceNode()));
  }

  private PoseCovariance sinceNode() {
    double elapsedS = Nanos.toSeconds(stampNs - window().newest().stampNs);
    return noise.driftOver(elapsedS, velocityRmsMPerS());
  }

  @Override
  public double velocityRmsMPerS() {
    return Math.sqrt(Mat3.ofBlock(covariance, VELOCITY, VELOCITY).trace());
  }

  @Override
  public long stampNs() {
    return stampNs;
  }

  @Override
  public InertialState inertialState() {
    return state;
  }

  @Override
  public Vec3 angularVelocityRadPerS() {
    return imu.at(stampNs).gyroRadPerS().minus(state.gyroBias());
  }

  /**
   * The velocity along the IMU's axes errs by Rᵀ (δv + [v]× δθ), and by the accelerometer's noise
   * since the newest node. The gyro's bias is known far better than one reading.
   */
  @Override
  public TwistCovariance twistCovariance() {
    Mat3 imuFromWorld = state.worldFromImu().rotation().inverse().matrix();
    DMatrixRMaj jacobian = new DMatrixRMaj(6, covariance.numCols);
    imuFromWorld.copyInto(jacobian, 0, VELOCITY);
    imuFromWorld.times(Mat3.skew(state.velocityInWorld())).copyInto(jacobian, 0, POSE + 3);
    double elapsedS = Nanos.toSeconds(stampNs - window().newest().stampNs);
    return TwistCovariance.of(
            CommonOps_DDRM.multTransB(
                CommonOps_DDRM.mult(jacobian, covariance, null), jacobian, null))
        .plus(
            TwistCovariance.isotropic(
                noise.accelDensity() * Math.sqrt(elapsedS),
                noise.gyroDensity() * Math.sqrt(imu.rateHz())));
  }

  @Override
  public Calibration calibration() {
    return calibration
        .withImuFromCamera(window().extrinsics.imuFromCamera().value())
        .withTimeShiftNs(timeShiftNs());
  }

  @Override
  public long timeShiftNs() {
    return Nanos.ofSeconds(window().extrinsics.timeShiftS().value());
  }

  @Override
  public List<Vec3> landmarksInWorld() {
    return window().landmarks.placedInWorld();
  }

  @Override
  public boolean isResting() {
    return state.velocityInWorld().norm() < REST_M_PER_S;
  }

  private SlidingWindow window() {
    return Objects.requireNonNull(window, "no frame has been added");
  }
}

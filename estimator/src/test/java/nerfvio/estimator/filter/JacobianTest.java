package nerfvio.estimator.filter;

import static nerfvio.estimator.testing.FiniteDifferences.assertJacobian;
import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.TrackedCorner;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

/** Every Jacobian of the filter against finite differences. */
class JacobianTest {
  private static final Vec3 POINT = new Vec3(510, 190, 0.4);
  private static final Calibration ROLLING =
      new Calibration(
          CALIBRATION.camera(),
          CALIBRATION.imuFromCamera(),
          0,
          ImuNoise.D455,
          ImuIntrinsics.IDEAL,
          0.03,
          new DepthWarp(0.01, 0.002, -0.001, 0.003, 0.002),
          Optional.empty());

  private final Random random = new Random(2);
  private final State state = new State(100);
  private final CalibrationState calibration =
      new CalibrationState(state, ROLLING, ROLLING, FilterSettings.DEFAULT);
  private final Clone anchor = cloneAt(Randoms.pose(random));
  private final Clone view = nearAnchor();
  private final SyntheticRig rig =
      new SyntheticRig(SyntheticRig.handHeld(), SyntheticRig.Errors.NONE, 1);

  @Test
  void propagation() {
    List<ImuSample> samples = rig.imuSamples(0, 100_000_000);
    InertialState start =
        new InertialState(
            Randoms.pose(random),
            Randoms.vector(random, 1),
            Randoms.vector(random, 0.01),
            Randoms.vector(random, 0.1));
    ImuState nominal = new ImuState(start);
    DMatrixRMaj phi = advance(nominal, samples);

    assertJacobian(
        phi,
        error -> {
          ImuState imu = new ImuState(start);
          imu.correct(error, 0);
          advance(imu, samples);
          return invariantError(nominal.value, imu.value);
        });
  }

  @Test
  void plainErrorToInvariantError() {
    InertialState state =
        new InertialState(Randoms.pose(random), Randoms.vector(random, 1), Vec3.ZERO, Vec3.ZERO);

    assertJacobian(
        new ImuState(state).invariantFromPlain(),
        error -> invariantError(state, state.perturbed(error)));
  }

  @Test
  void theImusMatricesActAsBiasesDo() {
    ImuSample steady = new ImuSample(0, new Vec3(0.3, -0.5, 0.8), new Vec3(1, -9, 3));
    List<ImuSample> readings =
        LongStream.rangeClosed(0, 10)
            .mapToObj(i -> new ImuSample(i * 5_000_000, steady.gyroRadPerS(), steady.accelMPerS2()))
            .toList();
    InertialState start =
        new InertialState(Randoms.pose(random), Randoms.vector(random, 1), Vec3.ZERO, Vec3.ZERO);
    ImuState nominal = new ImuState(start);
    DMatrixRMaj phi = advance(nominal, readings);

    assertJacobian(
        new ImuExcitation(steady).byMatrices(phi, InertialState.GYRO_BIAS),
        error -> {
          ImuState imu = new ImuState(start);
          advance(
              imu, readings.stream().map(ImuIntrinsics.IDEAL.plus(error, 0)::corrected).toList());
          return invariantError(nominal.value, imu.value);
        });
  }

  @Test
  void cloning() {
    long stampNs = 50_000_000;
    Propagator moving = rigAt(stampNs, new State(100));
    int timeShift = InertialState.SIZE + CalibrationPart.TIME_SHIFT.offset();

    assertJacobian(
        moving.cloneJacobian().matrix(),
        error ->
            new PoseState(rig.worldFromImu(stampNs + Math.round(error[timeShift] * 1e9)))
                .plus(error, 0)
                .times(rig.worldFromImu(stampNs).inverse())
                .log());
  }

  @Test
  void landmarkPixel() {
    SlamLandmark landmark = new SlamLandmark(anchor, POINT, calibration);
    Observation observation = observation(view, new Vec2(400, 60), 0.35);

    assertFalls(() -> landmark.pixel(observation, landmark.expectedIn(observation), 0.7));
  }

  @Test
  void landmarkDepth() {
    SlamLandmark landmark = new SlamLandmark(anchor, POINT, calibration);
    Observation observation = observation(view, new Vec2(400, 60), 0.35);

    assertFalls(() -> landmark.depth(observation, landmark.expectedIn(observation), 0.002));
  }

  @Test
  void changeOfAnchor() {
    Jacobian jacobian =
        new SlamLandmark(anchor, POINT, calibration).moveAnchorTo(view).orElseThrow();

    assertJacobian(
        jacobian.matrix(),
        error -> {
          Calibration rig = ROLLING.plus(Arrays.copyOf(error, 15 + CalibrationPart.TOTAL_SIZE), 15);
          Se3 from = anchor.plus(error, 3).times(rig.imuFromCamera());
          Se3 to = view.plus(error, 9).times(rig.imuFromCamera());
          Vec3 point = POINT.plus(Vec3.of(error, 0));
          Vec3 inAnchor =
              rig.camera().unproject(new Vec2(point.x(), point.y())).atDepth(1 / point.z());
          Vec3 moved = to.inverse().times(from).apply(inAnchor);
          Vec2 pixel = rig.camera().project(moved);
          return new double[] {pixel.x(), pixel.y(), 1 / moved.z()};
        });
  }

  @Test
  void nullSpaceProjection() {
    Vec3 inWorld = anchor.worldFromCamera(ROLLING).apply(new Vec3(0.4, -0.2, 2));
    List<Observation> observations = new ArrayList<>();
    for (Clone clone : List.of(anchor, view, nearAnchor(), nearAnchor())) {
      Observation observation = observation(clone, new Vec2(0, 0), Double.NaN);
      // The row gives the instant, and the instant the row.
      for (int round = 0; round < 10; round++) {
        Vec3 seen = observation.worldFromCamera(ROLLING).inverse().apply(inWorld);
        double readingPerM = ROLLING.depthWarp().reading(1 / seen.z(), seen.onImagePlane());
        observation =
            observation(
                clone, ROLLING.camera().project(seen), clone == view ? readingPerM : Double.NaN);
      }
      observations.add(observation);
    }

    assertFalls(
        () ->
            TrackConstraint.of(observations, calibration, FilterSettings.DEFAULT, 0.5)
                .orElseThrow()
                .nullSpaceProjection());
  }

  @Test
  void plane() {
    DMatrixRMaj byWarp = new DMatrixRMaj(3, CalibrationPart.DEPTH_WARP.size());
    PlaneObservation seen = new PlaneObservation(Mat3.IDENTITY, byWarp, new Vec3(0.1, -0.2, 0.4));
    PlaneLandmark plane = new PlaneLandmark(state, calibration, anchor, seen);

    assertFalls(() -> plane.measurement(view, seen));
  }

  @Test
  void mapFix() {
    state.add(view, CommonOps_DDRM.identity(6));
    PoseCovariance repeating = PoseCovariance.isotropic(0.2, 0.1).atLever(new Vec3(1, 2, 0));
    MapFix fix =
        new MapFix(Randoms.pose(random), PoseCovariance.isotropic(1, 1), repeating)
            .with(new MapFix.Optics(ROLLING, scene()));
    MapAnchor map = new MapAnchor(state, calibration, view, fix);

    assertFalls(() -> map.measurement(view, fix));
  }

  @Test
  void depthThatWeighsAsMuchAsThePixelsHalvesAFixsSensitivity() {
    List<Vec3> scene = scene();
    PoseCovariance any = PoseCovariance.isotropic(1, 1);
    MapFix fix = new MapFix(Se3.IDENTITY, any, any);
    DMatrixRMaj byPose =
        FiniteDifferences.jacobian(
            6,
            error -> {
              Se3 moved = Se3.IDENTITY.perturbed(Vec3.of(error, 0), Vec3.of(error, 3));
              return pixels(
                  scene, point -> CALIBRATION.camera().project(moved.inverse().apply(point)));
            },
            1e-6);
    Optional<DMatrixRMaj> depth = Optional.of(CommonOps_DDRM.multTransA(byPose, byPose, null));

    DMatrixRMaj alone =
        FixSensitivity.of(fix.with(new MapFix.Optics(CALIBRATION, scene)), view, CALIBRATION)
            .matrix();
    DMatrixRMaj held =
        FixSensitivity.of(fix.with(new MapFix.Optics(CALIBRATION, scene, depth)), view, CALIBRATION)
            .matrix();

    assertThat(Matrices.scaled(2, held).data).containsExactly(alone.data, within(1e-4));
  }

  /**
   * The oracle fits a pose, with the assumed calibration, to what a slightly different rig sees.
   */
  @Test
  void aFixMovesWithTheLensAndTheReadoutAsAPoseFitDoes() {
    List<Vec3> scene = scene();
    Se3 mapFromCamera = Randoms.pose(random);
    PoseCovariance any = PoseCovariance.isotropic(1, 1);
    MapFix fix = new MapFix(mapFromCamera, any, any).with(new MapFix.Optics(CALIBRATION, scene));
    Vec3 rate = CALIBRATION.imuFromCamera().rotation().inverse().apply(view.angularVelocityRadPerS);
    DMatrixRMaj byPose =
        FiniteDifferences.jacobian(
            6,
            error -> {
              Se3 moved = mapFromCamera.perturbed(Vec3.of(error, 0), Vec3.of(error, 3));
              return pixels(
                  scene,
                  point ->
                      CALIBRATION
                          .camera()
                          .project(moved.inverse().times(mapFromCamera).apply(point)));
            },
            1e-6);

    assertJacobian(
        FixSensitivity.of(fix, view, CALIBRATION).matrix(),
        error -> {
          Calibration rig = CALIBRATION.plus(Arrays.copyOf(error, CalibrationPart.TOTAL_SIZE), 0);
          double[] seen =
              pixels(
                  scene,
                  point -> {
                    double delayS =
                        rig.readoutS() * rig.readoutShare(rig.camera().project(point).y());
                    return rig.camera().project(So3.exp(rate.times(-delayS)).apply(point));
                  });
          return Matrices.solve(byPose, new DMatrixRMaj(seen)).data;
        });
  }

  @Test
  void wheelsAtAnEarlierInstant() {
    State own = new State(100);
    WheelUpdater wheels = new WheelUpdater(own, rigAt(450_000_000, own), Randoms.pose(random));
    WheelSample sample =
        new WheelSample(150_000_000, Randoms.vector(random, 1), Randoms.vector(random, 1));
    Jacobian whole = wheels.measurement(sample, 0.01).jacobian();
    // The IMU's matrices are held to a steady reading by a test of their own.
    DMatrixRMaj byImu = CommonOps_DDRM.extract(whole.matrix(), 0, 3, 0, InertialState.SIZE);
    int last = whole.matrix().numCols;
    DMatrixRMaj byErrors =
        CommonOps_DDRM.extract(whole.matrix(), 0, 3, last - WheelUpdater.SIZE, last);

    assertFalls(
        Jacobian.of(byImu, whole.variables().get(0)).and(byErrors, wheels.errors),
        () -> wheels.measurement(sample, 0.01).residual());
  }

  @Test
  void zeroVelocity() {
    PoseState place = new PoseState(view.pose);
    assertFalls(() -> ZeroVelocityUpdater.measurement(view, place));
  }

  private static void assertFalls(Supplier<Measurement> measurement) {
    assertFalls(measurement.get().jacobian(), () -> measurement.get().residual());
  }

  /** Checks that a residual falls by H δ when the estimate is corrected by δ. */
  private static void assertFalls(Jacobian jacobian, Supplier<double[]> residual) {
    assertJacobian(
        Matrices.scaled(-1, jacobian.matrix()),
        error -> {
          correct(jacobian, error);
          double[] result = residual.get();
          correct(jacobian, Arrays.stream(error).map(value -> -value).toArray());
          return result;
        },
        1e-6,
        1e-4);
  }

  private static void correct(Jacobian jacobian, double[] error) {
    int offset = 0;
    for (StateVariable variable : jacobian.variables()) {
      variable.correct(error, offset);
      offset += variable.size();
    }
  }

  private static DMatrixRMaj advance(ImuState imu, List<ImuSample> samples) {
    InertialState state = imu.value;
    Preintegration motion =
        new Preintegration(samples, state.gyroBias(), state.accelBias(), ImuNoise.D455);
    return imu.advance(motion, ImuNoise.D455).matrix();
  }

  private static double[] invariantError(InertialState estimate, InertialState truth) {
    Se3 twist = truth.worldFromImu().times(estimate.worldFromImu().inverse());
    Vec3 velocity =
        truth.velocityInWorld().minus(twist.rotation().apply(estimate.velocityInWorld()));
    return List.of(
            twist.log(),
            velocity.toArray(),
            truth.gyroBias().minus(estimate.gyroBias()).toArray(),
            truth.accelBias().minus(estimate.accelBias()).toArray())
        .stream()
        .flatMapToDouble(DoubleStream::of)
        .toArray();
  }

  private Clone nearAnchor() {
    return cloneAt(anchor.pose.perturbed(Randoms.vector(random, 0.2), Randoms.vector(random, 0.1)));
  }

  private Clone cloneAt(Se3 worldFromImu) {
    return new Clone(0, worldFromImu, Randoms.vector(random, 1), Randoms.vector(random, 1));
  }

  private Propagator rigAt(long stampNs, State own) {
    ImuBuffer imu = new ImuBuffer(400);
    rig.imuSamples(0, 500_000_000).forEach(imu::add);
    return new Propagator(
        own, Flight.trueStart(rig, stampNs), CALIBRATION, CALIBRATION, FilterSettings.DEFAULT, imu);
  }

  private static Observation observation(Clone clone, Vec2 pixel, double readingPerM) {
    return new Observation(
        clone, new TrackedCorner(0, pixel, ROLLING.camera().unproject(pixel)), readingPerM);
  }

  private List<Vec3> scene() {
    return Stream.generate(() -> Randoms.vector(random, 0.6).plus(Vec3.Z.times(3)))
        .limit(20)
        .toList();
  }

  private static double[] pixels(List<Vec3> scene, Function<Vec3, Vec2> project) {
    return scene.stream()
        .map(project)
        .flatMapToDouble(pixel -> DoubleStream.of(pixel.x(), pixel.y()))
        .toArray();
  }
}

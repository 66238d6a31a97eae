package nerfvio.estimator.initialization;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static nerfvio.estimator.testing.SyntheticRig.FRAME_PERIOD_NS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * Two seconds of a synthetic rig with a badly biased, shaking IMU, some tracks that slip, and a
 * calibration that is a little off.
 */
final class InitializationTrial {
  final List<TrackedFrame> frames = new ArrayList<>();
  final ImuBuffer imu = new ImuBuffer(1000);
  final SyntheticRig rig;

  private final Random random;
  private final Vec3 gyroBias;
  private final Vec3 accelBias;
  private final Calibration stated;

  /**
   * @param withDepths whether the first frame has depths from a map
   */
  InitializationTrial(DoubleFunction<Se3> trajectory, long seed, boolean withDepths) {
    random = new Random(seed * 7919);
    gyroBias = Randoms.vector(random, 1).normalized().times(0.08);
    accelBias = Randoms.vector(random, 1).normalized().times(0.2);
    rig = new SyntheticRig(trajectory, new SyntheticRig.Errors(1, gyroBias, accelBias, 0.3), seed);
    Se3 imuFromCamera =
        CALIBRATION.imuFromCamera().perturbed(Vec3.ZERO, Randoms.vector(random, 0.007));
    stated = new Calibration(CALIBRATION.camera(), imuFromCamera, 0, CALIBRATION.imuNoise());
    long lateNs = Nanos.ofSeconds(random.nextGaussian(0, 0.004));
    for (ImuSample sample :
        rig.imuSamples(-FRAME_PERIOD_NS, DynamicInitializer.MAX_WINDOW_NS + FRAME_PERIOD_NS)) {
      double phase = 2 * Math.PI * 87 * Nanos.toSeconds(sample.stampNs());
      Vec3 shake = new Vec3(Math.sin(phase), Math.cos(phase), Math.sin(1.3 * phase));
      imu.add(
          new ImuSample(
              sample.stampNs() + lateNs, sample.gyroRadPerS(), sample.accelMPerS2().plus(shake)));
    }
    for (long stampNs = 0;
        stampNs <= DynamicInitializer.MAX_WINDOW_NS;
        stampNs += FRAME_PERIOD_NS) {
      List<TrackedCorner> corners = rig.track(stampNs);
      Map<Long, Double> depthsM = withDepths && stampNs == 0 ? depthsM(corners) : Map.of();
      frames.add(new TrackedFrame(stampNs, slip(corners, stampNs), depthsM));
    }
  }

  private Map<Long, Double> depthsM(List<TrackedCorner> corners) {
    Map<Long, Double> depthsM = new HashMap<>();
    for (TrackedCorner corner : corners.subList(0, 40)) {
      double depthM = rig.worldFromCamera(0).inverse().apply(rig.landmarkInWorld(corner.id())).z();
      double ratio =
          corner.id() % 10 == 3 ? random.nextDouble(0.3, 2) : random.nextGaussian(1, 0.02);
      depthsM.put(corner.id(), depthM * ratio);
    }
    return depthsM;
  }

  /** One track in twenty slides along an edge, by 15 px a second. */
  private static List<TrackedCorner> slip(List<TrackedCorner> corners, long stampNs) {
    List<TrackedCorner> slipped = new ArrayList<>();
    for (TrackedCorner corner : corners) {
      double slipPx = corner.id() % 20 == 0 ? 15 * Nanos.toSeconds(stampNs) : 0;
      Vec2 along = new Vec2(Math.cos((double) corner.id()), Math.sin((double) corner.id()));
      Vec2 pixel = corner.pixel().plus(along.times(slipPx));
      slipped.add(new TrackedCorner(corner.id(), pixel, CALIBRATION.camera().unproject(pixel)));
    }
    return slipped;
  }

  /** Replaces the corners by those of one slanted wall, about 3 m away. */
  void seeOnlyAWall() {
    Camera camera = CALIBRATION.camera();
    List<Vec3> wall = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      double x = random.nextDouble(-5, 5);
      wall.add(rig.worldFromCamera(0).apply(new Vec3(x, random.nextDouble(-2, 2), 3 + 0.3 * x)));
    }
    frames.replaceAll(
        frame -> {
          Se3 cameraFromWorld = rig.worldFromCamera(frame.stampNs()).inverse();
          List<TrackedCorner> corners = new ArrayList<>();
          for (int id = 0; id < wall.size(); id++) {
            Vec3 point = cameraFromWorld.apply(wall.get(id));
            Vec2 noise = new Vec2(random.nextGaussian(), random.nextGaussian()).times(0.3);
            Vec2 pixel = camera.project(point).plus(noise);
            if (point.z() > 0 && camera.contains(pixel, 4)) {
              corners.add(new TrackedCorner(id, pixel, camera.unproject(pixel)));
            }
          }
          return new TrackedFrame(frame.stampNs(), corners, Map.of());
        });
  }

  /** Attempts to initialize on ever longer windows, from 0.3 s on. */
  Optional<InitialState> firstInitialization() {
    DynamicInitializer initializer = new DynamicInitializer(stated);
    return IntStream.of(6, 10, 14, 20, 30, 40)
        .mapToObj(last -> initializer.attempt(frames.subList(0, last + 1), imu, Optional.empty()))
        .flatMap(Optional::stream)
        .findFirst();
  }

  /**
   * Returns the error as {@link InertialState#perturbed} defines it, with the true yaw aligned to
   * the estimate's.
   */
  double[] error(InitialState initial) {
    long stampNs = initial.worldFromImu().endNs();
    InertialState state = initial.state();
    So3 imuFromTrueWorld = rig.worldFromImu(stampNs).rotation().inverse();
    So3 worldFromTrueWorld = state.worldFromImu().rotation().times(imuFromTrueWorld);
    So3 tilt = So3.between(worldFromTrueWorld.apply(Vec3.Z), Vec3.Z);
    Vec3 velocity = tilt.times(worldFromTrueWorld).apply(rig.velocityInWorld(stampNs));
    return Stream.of(
            state.worldFromImu().translation(),
            tilt.log(),
            velocity.minus(state.velocityInWorld()),
            gyroBias.minus(state.gyroBias()),
            accelBias.minus(state.accelBias()))
        .flatMapToDouble(part -> Arrays.stream(part.toArray()))
        .toArray();
  }

  /** Returns the NEES of the 11 observable degrees of freedom, which exclude position and yaw. */
  double nees(InitialState initial) {
    double[] whitened = Cholesky.of(initial.covariance()).orElseThrow().whiten(error(initial));
    return Arrays.stream(whitened).map(x -> x * x).sum();
  }

  double velocityErrorMPerS(InitialState initial) {
    return Vec3.of(error(initial), InertialState.VELOCITY).norm();
  }
}

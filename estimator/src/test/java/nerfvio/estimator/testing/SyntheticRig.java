package nerfvio.estimator.testing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * A camera and IMU on a smooth path among landmarks, with no images. The world is z-up, the path is
 * a function from seconds to {@code worldFromImu}, and stamps are on the IMU's clock.
 */
public final class SyntheticRig {
  public static final long IMU_PERIOD_NS = 2_500_000;
  public static final long FRAME_PERIOD_NS = 50_000_000;
  public static final Calibration CALIBRATION =
      new Calibration(
          new Camera(
              848, 480, 420, 418, 423, 239, new Distortion.RadialTangential(-0.05, 0.03, 0, 0, 0)),
          new Se3(So3.exp(new Vec3(0.02, -0.03, 0.01)), new Vec3(0.03, 0.005, 0.02)),
          0,
          ImuNoise.D455);

  private static final Vec3 GRAVITY = new Vec3(0, 0, -9.81);
  private static final So3 LOOKING_ALONG_Y = So3.exp(new Vec3(-Math.PI / 2, 0, 0));
  private static final int CORNERS = 120;
  private static final double STEP_S = 1e-4;

  private final DoubleFunction<Se3> path;
  private final Errors errors;
  private final Random random;
  private final Map<Long, Vec3> landmarksInView = new LinkedHashMap<>();
  private final float[] depthM =
      new float[CALIBRATION.camera().width() * CALIBRATION.camera().height()];
  private long nextId;

  /** What the rig truly is. With a time shift, frames are named by the camera's stamps. */
  public Calibration actual = CALIBRATION;

  /**
   * What the sensors get wrong. The biases are constant.
   *
   * @param imuNoiseScale 1 for the white noise that {@link #CALIBRATION} states
   */
  public record Errors(double imuNoiseScale, Vec3 gyroBias, Vec3 accelBias, double pixelSigma) {
    public static final Errors NONE = new Errors(0, Vec3.ZERO, Vec3.ZERO, 0);
    public static final Errors TYPICAL =
        new Errors(1, new Vec3(0.004, -0.003, 0.005), new Vec3(0.04, -0.05, 0.03), 0.3);
  }

  public SyntheticRig(DoubleFunction<Se3> path, Errors errors, long seed) {
    this.path = path;
    this.errors = errors;
    this.random = new Random(seed);
  }

  /** {@link #CALIBRATION} with errors like a factory's in every part, and a rolling shutter. */
  public static Calibration factoryUnit() {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.EXTRINSICS.put(
        new double[] {0.002, -0.002, 0.002, 0.004, -0.005, 0.003}, error);
    CalibrationPart.TIME_SHIFT.put(new double[] {0.004, 0.015}, error);
    CalibrationPart.FOCAL_LENGTH.put(new double[] {3, 3, -1.5, 1.5, 0.004}, error);
    CalibrationPart.DEPTH_WARP.put(new double[] {0.004, 0.002, -0.002, 0.001, 0.002}, error);
    Random random = new Random(1);
    CalibrationPart.GYRO_MATRIX.put(
        DoubleStream.generate(() -> 0.004 * random.nextGaussian())
            .limit(ImuIntrinsics.SIZE)
            .toArray(),
        error);
    return CALIBRATION.plus(error, 0);
  }

  /** Sways along and about all axes, at about 0.7 m/s and 0.4 rad/s. */
  public static DoubleFunction<Se3> handHeld() {
    return t -> {
      Vec3 turn =
          new Vec3(
              0.15 * Math.sin(1.3 * t + 1), 0.12 * Math.sin(1.7 * t), 0.5 * Math.sin(0.7 * t + 2));
      Vec3 position =
          new Vec3(
              0.5 * Math.sin(1.5 * t + 0.5), 0.4 * Math.sin(1.1 * t + 2), 0.2 * Math.sin(2.3 * t));
      return new Se3(So3.exp(turn).times(LOOKING_ALONG_Y), position);
    };
  }

  /** Rests for {@code restS}, then eases into {@link #handHeld} within a second. */
  public static DoubleFunction<Se3> handHeldAfterRest(double restS) {
    return t -> {
      double u = Math.max(t - restS, 0);
      // The integral of a smoothstep, which keeps the acceleration continuous.
      return handHeld().apply(u < 1 ? u * u * u * (1 - u / 2) : u - 0.5);
    };
  }

  /** A straight line from the origin with no turn, looking along y. */
  public static DoubleFunction<Se3> constantVelocity(Vec3 velocityMPerS) {
    return t -> new Se3(LOOKING_ALONG_Y, velocityMPerS.times(t));
  }

  public Se3 worldFromImu(long stampNs) {
    return path.apply(Nanos.toSeconds(stampNs));
  }

  public Se3 worldFromCamera(long stampNs) {
    return worldFromImu(stampNs).times(actual.imuFromCamera());
  }

  public Vec3 velocityInWorld(long stampNs) {
    double t = Nanos.toSeconds(stampNs);
    Vec3 step = path.apply(t + STEP_S).translation().minus(path.apply(t - STEP_S).translation());
    return step.times(0.5 / STEP_S);
  }

  /** The samples from one stamp to another, both included, with fresh noise on each call. */
  public List<ImuSample> imuSamples(long fromNs, long toNs) {
    List<ImuSample> samples = new ArrayList<>();
    for (long stampNs = fromNs; stampNs <= toNs; stampNs += IMU_PERIOD_NS) {
      samples.add(imuSample(stampNs));
    }
    return samples;
  }

  public ImuSample imuSample(long stampNs) {
    double t = Nanos.toSeconds(stampNs);
    Se3 before = path.apply(t - STEP_S);
    Se3 now = path.apply(t);
    Se3 after = path.apply(t + STEP_S);
    Vec3 rate = before.rotation().inverse().times(after.rotation()).log().times(0.5 / STEP_S);
    Vec3 bend = after.translation().plus(before.translation()).minus(now.translation().times(2));
    Vec3 force = now.rotation().inverse().apply(bend.times(1 / (STEP_S * STEP_S)).minus(GRAVITY));
    double perSample = errors.imuNoiseScale() / Math.sqrt(Nanos.toSeconds(IMU_PERIOD_NS));
    ImuNoise noise = CALIBRATION.imuNoise();
    Vec3 gyro =
        rate.plus(errors.gyroBias()).plus(Randoms.vector(random, noise.gyroDensity() * perSample));
    Vec3 accel =
        force
            .plus(errors.accelBias())
            .plus(Randoms.vector(random, noise.accelDensity() * perSample));
    ImuIntrinsics matrices = actual.imuIntrinsics();
    return new ImuSample(stampNs, matrices.gyro().solve(gyro), matrices.accel().solve(accel));
  }

  /**
   * The next frame's corners, by rising id. As in a tracker, a corner that leaves the image is gone
   * for good, and new ones, 1.5 to 6 m away, take its place. Call it in order of time.
   */
  public List<TrackedCorner> track(long stampNs) {
    Camera camera = actual.camera();
    long instantNs = stampNs + actual.timeShiftNs();
    Se3 worldFromCamera = worldFromCamera(instantNs);
    Se3 cameraFromWorld = worldFromCamera.inverse();
    landmarksInView.values().removeIf(point -> !inView(cameraFromWorld.apply(point)));
    while (landmarksInView.size() < CORNERS) {
      Vec2 pixel =
          new Vec2(
              random.nextDouble(8, camera.width() - 9), random.nextDouble(8, camera.height() - 9));
      Vec3 point = camera.unproject(pixel).atDepth(random.nextDouble(1.5, 6));
      landmarksInView.put(nextId++, worldFromCamera.apply(point));
    }
    List<TrackedCorner> corners = new ArrayList<>();
    landmarksInView.forEach(
        (id, point) -> {
          Vec2 noise =
              new Vec2(random.nextGaussian(), random.nextGaussian()).times(errors.pixelSigma());
          Vec2 pixel = camera.project(cameraFromWorld.apply(point));
          // The row gives the instant, and the instant the row.
          for (int round = 0; round < 2 && actual.readoutS() != 0; round++) {
            long delayNs = Nanos.ofSeconds(actual.readoutS() * actual.readoutShare(pixel.y()));
            pixel = camera.project(worldFromCamera(instantNs + delayNs).inverse().apply(point));
          }
          pixel = pixel.plus(noise);
          corners.add(new TrackedCorner(id, pixel, CALIBRATION.camera().unproject(pixel)));
        });
    return corners;
  }

  /**
   * The latest frame's depth: a noisy, warped patch at each corner. It is good until the next call.
   */
  public DepthImage depth(long stampNs, List<TrackedCorner> corners) {
    Camera camera = actual.camera();
    Se3 cameraFromWorld = worldFromCamera(stampNs + actual.timeShiftNs()).inverse();
    Arrays.fill(depthM, 0);
    for (TrackedCorner corner : corners) {
      Vec3 point = cameraFromWorld.apply(landmarkInWorld(corner.id()));
      double perM =
          actual.depthWarp().reading(1 / point.z(), point.onImagePlane())
              + 0.0015 * random.nextGaussian();
      int x = (int) Math.round(corner.pixel().x());
      int y = (int) Math.round(corner.pixel().y());
      for (int row = y - 6; row <= y + 6 && camera.contains(corner.pixel(), 7); row++) {
        Arrays.fill(
            depthM, row * camera.width() + x - 6, row * camera.width() + x + 7, (float) (1 / perM));
      }
    }
    return new DepthImage(camera.width(), camera.height(), depthM);
  }

  /** Where a corner of the latest frame truly is. */
  public Vec3 landmarkInWorld(long id) {
    return Optional.ofNullable(landmarksInView.get(id)).orElseThrow();
  }

  private static boolean inView(Vec3 pointInCamera) {
    Camera camera = CALIBRATION.camera();
    return pointInCamera.z() > 0.2 && camera.contains(camera.project(pointInCamera), 4);
  }
}

package nerfvio.estimator.slam;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * A synthetic survey with no images, through rooms whose walls bear numbered corners. A corner's
 * number serves as its descriptor. The odometry is the ground truth, with the errors that a test
 * sets.
 */
final class SyntheticSurvey implements CornerMatcher {
  static final double LAP_S = 16;
  static final double ROOM_PITCH_M = 6;
  private static final int CORNERS_A_ROOM = 450;
  private static final double WALL_M = 2.8;
  private static final double PIXEL_SIGMA = 0.3;
  private static final double DEPTH_SIGMA_PER_M = 0.002;
  private static final GreyImage NO_IMAGE = new GreyImage(1, 1, new byte[1]);
  private static final So3 LOOKING_ALONG_Y = So3.exp(new Vec3(-Math.PI / 2, 0, 0));

  private final Random random = new Random(1);
  private final SyntheticRig rig;
  private final List<Vec3> pattern = new ArrayList<>();
  private final Map<Long, Integer> descriptorByTrack = new HashMap<>();
  private final Map<Long, Double> trackStartS = new HashMap<>();
  private Map<Integer, Long> tracksByCorner = Map.of();
  private long newestNs;

  /** A time interval, in seconds. */
  record Span(double fromS, double toS) {
    static final Span NEVER = new Span(-1, -1);

    boolean contains(double timeS) {
      return timeS >= fromS && timeS < toS;
    }
  }

  Calibration stated = SyntheticRig.CALIBRATION;

  /** The true calibration. Its extrinsics stay those of {@link SyntheticRig}. */
  Calibration actual = SyntheticRig.CALIBRATION;

  boolean hasDepth;

  /** How much the time shift grows in a second. */
  double clockDrift;

  boolean areRoomsAlike;
  boolean recognises = true;
  Span blind = Span.NEVER;

  /** During this interval the corners have a noise of several pixels. */
  Span shaken = Span.NEVER;

  Span withoutImu = Span.NEVER;

  /**
   * During this interval the filter does not run. It restarts afterwards in another world frame.
   */
  Span withoutFilter = Span.NEVER;

  /**
   * The odometry drifts upwards at this rate, and the tracks slide down to match, so only a loop
   * reveals the drift.
   */
  double driftMPerS;

  /** The middles of tags of 20 cm that face −y. All have the same id. */
  List<Vec3> tagsM = List.of();

  private record Frame(long stampNs, boolean hasDepth, Supplier<DepthImage> painter)
      implements SurveyFrame {
    @Override
    public Optional<GreyImage> image() {
      return Optional.of(NO_IMAGE);
    }

    @Override
    public Optional<DepthImage> depth() {
      return hasDepth ? Optional.of(painter.get()) : Optional.empty();
    }
  }

  private SyntheticSurvey(DoubleFunction<Se3> path) {
    rig = new SyntheticRig(path, SyntheticRig.Errors.TYPICAL, 1);
    for (int i = 0; i < CORNERS_A_ROOM; i++) {
      So3 bearing = So3.exp(Vec3.Z.times(random.nextDouble(2 * Math.PI)));
      pattern.add(
          bearing.apply(new Vec3(WALL_M - random.nextDouble(0.6), 0, random.nextDouble(-1, 1))));
    }
  }

  /** Returns a survey that circles one room, facing its walls. */
  static SyntheticSurvey ofOneRoom() {
    return new SyntheticSurvey(SyntheticSurvey::lap);
  }

  /** Returns a survey that only rotates. */
  static SyntheticSurvey onTheSpot() {
    return new SyntheticSurvey(t -> new Se3(lap(t).rotation(), Vec3.ZERO));
  }

  /**
   * Returns a survey that circles along a row of rooms. It stays {@code stayS} in each, and takes 8
   * s to the next.
   */
  static SyntheticSurvey ofRooms(double stayS) {
    return new SyntheticSurvey(
        t -> {
          double left = Math.floor(t / (stayS + 8));
          double u = Math.max((t - left * (stayS + 8) - stayS) / 8, 0);
          double share = u * u * u * (10 - 15 * u + 6 * u * u);
          return lap(t).perturbed(Vec3.X.times(ROOM_PITCH_M * (left + share)), Vec3.ZERO);
        });
  }

  private static Se3 lap(double t) {
    So3 heading = So3.exp(Vec3.Z.times(2 * Math.PI * t / LAP_S));
    So3 sway =
        So3.exp(new Vec3(0.15 * Math.sin(2.3 * t), 0.1 * Math.sin(1.7 * t), 0.1 * Math.sin(3 * t)));
    Vec3 place = new Vec3(0, 0.8 + 0.1 * Math.sin(2.1 * t), 0.15 * Math.sin(2.9 * t));
    return new Se3(heading.times(sway).times(LOOKING_ALONG_Y), heading.apply(place));
  }

  SurveyTrajectory walk(double seconds) {
    TrajectoryBuilder builder =
        new TrajectoryBuilder(stated, FilterSettings.DEFAULT, this, image -> sightings());
    long aheadNs = SyntheticRig.FRAME_PERIOD_NS;
    for (long nowNs = -aheadNs; nowNs <= Nanos.ofSeconds(seconds); nowNs += aheadNs) {
      if (!withoutImu.contains(Nanos.toSeconds(nowNs))) {
        rig.imuSamples(nowNs + SyntheticRig.IMU_PERIOD_NS, nowNs + aheadNs)
            .forEach(sample -> builder.addImu(misread(sample)));
      }
      if (nowNs >= 0) {
        long frameNs = nowNs - actual.timeShiftNs() - Math.round(clockDrift * nowNs);
        newestNs = nowNs;
        long assumedNs = frameNs + stated.timeShiftNs();
        Map<Vec2, Double> inverseDepths = new LinkedHashMap<>();
        builder.addFrame(
            new Frame(frameNs, hasDepth, () -> depthImage(inverseDepths)),
            assumedNs,
            track(nowNs, inverseDepths),
            odometry(assumedNs));
      }
    }
    return builder.finish(share -> {});
  }

  Trajectory truth(double seconds) {
    return new Trajectory(
        LongStream.rangeClosed(0, (long) (200 * seconds))
            .mapToObj(i -> new TimedPose(i * 5_000_000, rig.worldFromImu(i * 5_000_000)))
            .toList());
  }

  Se3 worldFromCamera(long frameNs) {
    return rig.worldFromCamera(frameNs + actual.timeShiftNs());
  }

  private Optional<KeyframeChain.Estimate> odometry(long stampNs) {
    double t = Nanos.toSeconds(stampNs);
    if (withoutFilter.contains(t)) {
      return Optional.empty();
    }
    int run = t < withoutFilter.fromS() ? 0 : 1;
    Se3 drift =
        new Se3(
            So3.exp(Vec3.Z.times(2.0 * run + 0.001 * Math.min(t, LAP_S))),
            new Vec3(5.0 * run, 0, driftMPerS * t));
    SyntheticRig.Errors errors = SyntheticRig.Errors.TYPICAL;
    return Optional.of(
        new KeyframeChain.Estimate(
            new InertialState(
                drift.times(rig.worldFromImu(stampNs)),
                drift.rotation().apply(rig.velocityInWorld(stampNs)),
                errors.gyroBias().times(0.9),
                errors.accelBias().times(0.9)),
            stated,
            run));
  }

  private ImuSample misread(ImuSample sample) {
    ImuIntrinsics intrinsics = actual.imuIntrinsics();
    return new ImuSample(
        sample.stampNs(),
        intrinsics.gyro().solve(sample.gyroRadPerS()),
        intrinsics.accel().solve(sample.accelMPerS2()));
  }

  /** A small patch of warped and noisy depth around each corner. */
  private DepthImage depthImage(Map<Vec2, Double> inverseDepths) {
    Camera camera = actual.camera();
    float[] depthM = new float[camera.width() * camera.height()];
    inverseDepths.forEach(
        (pixel, truth) -> {
          double reading =
              actual.depthWarp().reading(truth, camera.unproject(pixel))
                  + DEPTH_SIGMA_PER_M * random.nextGaussian();
          for (int v = -6; v <= 6 && camera.contains(pixel, 7); v++) {
            int centre =
                (int) ((Math.round(pixel.y()) + v) * camera.width() + Math.round(pixel.x()));
            Arrays.fill(depthM, centre - 6, centre + 7, (float) (1 / reading));
          }
        });
    return new DepthImage(camera.width(), camera.height(), depthM);
  }

  /** Projects a point with the true pose at the time when the shutter exposes its row. */
  private Vec2 exposed(Vec3 pointInWorld, Vec2 guess, long stampNs) {
    Vec2 pixel = guess;
    for (int i = 0; i < 3 && actual.readoutS() != 0; i++) {
      double share = pixel.y() / (actual.camera().height() - 1) - 0.5;
      long rowNs = stampNs + Nanos.ofSeconds(share * actual.readoutS());
      pixel = actual.camera().project(rig.worldFromCamera(rowNs).inverse().apply(pointInWorld));
    }
    return pixel;
  }

  private List<TagSighting> sightings() {
    Se3 cameraFromWorld = rig.worldFromCamera(newestNs).inverse();
    List<TagSighting> sightings = new ArrayList<>();
    for (Vec3 middleM : tagsM) {
      List<Vec3> corners =
          Stream.of(new Vec3(-1, 0, 1), new Vec3(1, 0, 1), new Vec3(1, 0, -1), new Vec3(-1, 0, -1))
              .map(corner -> cameraFromWorld.apply(middleM.plus(corner.times(0.1))))
              .toList();
      if (corners.stream()
          .allMatch(
              corner ->
                  corner.z() > 0.5
                      && corner.norm() < 3
                      && actual.camera().contains(actual.camera().project(corner), 4))) {
        sightings.add(
            new TagSighting(
                7,
                corners.stream()
                    .map(actual.camera()::project)
                    .map(
                        pixel ->
                            pixel.plus(
                                new Vec2(random.nextGaussian(), random.nextGaussian()).times(0.2)))
                    .toList()));
      }
    }
    return sightings;
  }

  private CornerSet track(long stampNs, Map<Vec2, Double> inverseDepths) {
    Camera camera = actual.camera();
    Se3 cameraFromWorld = rig.worldFromCamera(stampNs).inverse();
    double t = Nanos.toSeconds(stampNs);
    Map<Integer, Long> tracks = new HashMap<>();
    List<TrackedCorner> corners = new ArrayList<>();
    int behind = (int) (rig.worldFromImu(stampNs).translation().x() / ROOM_PITCH_M);
    int end = (behind + 2) * CORNERS_A_ROOM;
    for (int corner = behind * CORNERS_A_ROOM; corner < end && !blind.contains(t); corner++) {
      int room = corner / CORNERS_A_ROOM;
      Vec3 centre = Vec3.X.times(ROOM_PITCH_M * room);
      double agedS = t - trackStartS.getOrDefault(tracksByCorner.getOrDefault(corner, -1L), t);
      Vec3 slide = Vec3.Z.times(-driftMPerS * agedS);
      Vec3 inWorld = pattern.get(corner % CORNERS_A_ROOM).plus(centre).plus(slide);
      Vec3 point = cameraFromWorld.apply(inWorld);
      boolean isNear = cameraFromWorld.apply(centre).norm() < 0.8 * ROOM_PITCH_M;
      if (isNear && point.z() > 0.5 && camera.contains(camera.project(point), 4)) {
        long id = tracksByCorner.getOrDefault(corner, (long) descriptorByTrack.size());
        tracks.put(corner, id);
        trackStartS.putIfAbsent(id, t);
        descriptorByTrack.put(id, areRoomsAlike ? corner % CORNERS_A_ROOM : corner);
        Vec2 noise =
            new Vec2(random.nextGaussian(), random.nextGaussian())
                .times(shaken.contains(t) ? 8 : PIXEL_SIGMA);
        Vec2 pixel = exposed(inWorld, camera.project(point), stampNs).plus(noise);
        inverseDepths.put(pixel, 1 / point.z());
        corners.add(new TrackedCorner(id, pixel, stated.camera().unproject(pixel)));
      }
    }
    tracksByCorner = tracks;
    corners.sort(Comparator.comparingLong(TrackedCorner::id));
    return new CornerSet(corners);
  }

  @Override
  public byte[] describe(GreyImage image, List<TrackedCorner> corners) {
    ByteBuffer descriptorIds = ByteBuffer.allocate(Integer.BYTES * corners.size());
    corners.forEach(
        corner -> descriptorIds.putInt(Objects.requireNonNull(descriptorByTrack.get(corner.id()))));
    return descriptorIds.array();
  }

  /** One match in five is wrong. */
  @Override
  public int[] match(byte[] first, byte[] second) {
    List<Integer> known = descriptorIds(second);
    return descriptorIds(first).stream()
        .mapToInt(
            descriptorId ->
                recognises && descriptorId % 5 != 0
                    ? known.indexOf(descriptorId)
                    : descriptorId % known.size())
        .toArray();
  }

  private static List<Integer> descriptorIds(byte[] descriptors) {
    ByteBuffer descriptorIds = ByteBuffer.wrap(descriptors);
    return Stream.generate(descriptorIds::getInt)
        .limit(descriptors.length / Integer.BYTES)
        .toList();
  }
}

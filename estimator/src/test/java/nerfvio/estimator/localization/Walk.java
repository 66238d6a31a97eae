package nerfvio.estimator.localization;

import static nerfvio.estimator.testing.SyntheticRig.FRAME_PERIOD_NS;
import static nerfvio.estimator.testing.SyntheticRig.IMU_PERIOD_NS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.mount.MountSettings;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.place.SitePlan;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.estimator.tracking.TrackerSettings;

/** A localizer carried through a room, with a perfect map and a proposer that is 10 cm off. */
public final class Walk {
  public static final Camera CAMERA = SyntheticRig.CALIBRATION.camera().downsampled(3);

  /** Most walks take the same way through the same room, so they share its photographs. */
  private static final Map<Se3, GreyImage> PHOTOGRAPHS = new ConcurrentHashMap<>();

  private static final TexturedRoom MAPPED_ROOM = new TexturedRoom(1);

  final Localizer localizer;
  public final List<Step> steps = new ArrayList<>();

  /** A change of this transform moves the box without the IMU noticing. */
  public Se3 mapFromWorld = new Se3(So3.exp(new Vec3(0, 0, 0.5)), new Vec3(0.2, -0.3, 1.4));

  final TexturedRoom map = new TexturedRoom(1);

  /** The room's pose in the map. After a change, the box is in an unmapped copy of the room. */
  public Se3 mapFromMappedRoom = Se3.IDENTITY;

  /** Where the proposer's guess is centred, from the truth. */
  Vec3 proposalShiftM = Vec3.ZERO;

  boolean isBlind;
  boolean hasDepth;
  boolean hasImu = true;
  boolean hasProposer = true;

  final SyntheticRig rig =
      new SyntheticRig(SyntheticRig.handHeld(), SyntheticRig.Errors.TYPICAL, 1);
  public FixSource locator;
  public int fixDelayFrames = 3;
  private Function<Se3, GreyImage> view =
      pose -> PHOTOGRAPHS.computeIfAbsent(pose, at -> MAPPED_ROOM.photograph(CAMERA, at));
  private Optional<? extends FixResponse> answer = Optional.empty();
  private long dueNs = Long.MAX_VALUE;
  private long frameNs;
  private long imuNs;

  /** A frame's result, and the true pose of the IMU. */
  public record Step(FrameEstimate estimate, Se3 truth) {
    public LocalizationState state() {
      return estimate.status().state();
    }

    double errorDeg() {
      return Math.toDegrees(estimate.map().orElseThrow().parentFromChild().angleToRad(truth));
    }

    public double errorM() {
      return estimate.map().orElseThrow().parentFromChild().distanceTo(truth);
    }
  }

  Walk() {
    this(OdometryMethod.MSCKF, FixMethod.DEFAULT, Walk::featureMatcher);
  }

  public Walk(
      OdometryMethod estimator, FixMethod fixMethod, Function<MapRenderer, Matcher> matcher) {
    Calibration full = SyntheticRig.CALIBRATION;
    Calibration calibration = new Calibration(CAMERA, full.imuFromCamera(), 0, full.imuNoise());
    localizer =
        new Localizer(
            calibration,
            new LocalizerSettings(
                new TrackerSettings(80, 10, 7, 1),
                estimator,
                FilterSettings.DEFAULT,
                fixMethod,
                Optional.empty(),
                MountSettings.DEFAULT));
    localizer.forgetMap(true);
    MapRenderer renderer =
        (pose, rays) -> map.render(mapFromMappedRoom.inverse().times(pose), rays);
    List<PoseProposer> proposers = List.of(new Proposer());
    locator = new MapLocator(CAMERA, matcher.apply(renderer), proposers);
  }

  public static Matcher featureMatcher(MapRenderer map) {
    return new FeatureMatcher(CAMERA, map, Walk::compare, new MatchSettings(0.8, 50));
  }

  /** A stand-in for SSIM: a cell is as similar as its greys are close. */
  private static void compare(
      float[] a, float[] b, int width, int height, int cellPx, float[] scores) {
    Arrays.fill(scores, 1);
    for (int y = 0; y < height / cellPx * cellPx; y++) {
      for (int x = 0; x < width / cellPx * cellPx; x++) {
        float difference = Math.abs(a[y * width + x] - b[y * width + x]);
        scores[y / cellPx * (width / cellPx) + x / cellPx] -= 3 * difference / (cellPx * cellPx);
      }
    }
  }

  /** From now on the camera sees this room, which the test may furnish. */
  public TexturedRoom enter(TexturedRoom room) {
    view = pose -> room.photograph(CAMERA, pose);
    return room;
  }

  /** From now on the lamps are on, the camera has depth, and only the depth proposes places. */
  void switchToNight() {
    hasDepth = true;
    view = pose -> DepthViews.byDay(DepthViews.atNight(map), pose).image();
    SitePlan.Part plan =
        new SitePlan.Part(WarpedTransform.of(Se3.IDENTITY), () -> DepthViews.surveyed(map));
    locator =
        new MapLocator(
            CAMERA,
            featureMatcher(map),
            List.of(),
            Optional.of(new PlaceSearch(() -> new SitePlan(List.of(plan)))));
  }

  /** Walks on, and returns the new steps. */
  public List<Step> go(double seconds) {
    int first = steps.size();
    for (long endNs = frameNs + Nanos.ofSeconds(seconds);
        frameNs < endNs;
        frameNs += FRAME_PERIOD_NS) {
      step();
    }
    return List.copyOf(steps.subList(first, steps.size()));
  }

  public Step last() {
    return steps.get(steps.size() - 1);
  }

  Se3 mapFromImu() {
    return mapFromWorld.times(rig.worldFromImu(frameNs));
  }

  private void step() {
    for (; imuNs <= frameNs + 4 * IMU_PERIOD_NS; imuNs += IMU_PERIOD_NS) {
      if (hasImu) {
        localizer.addImu(rig.imuSample(imuNs));
      }
    }
    if (frameNs >= dueNs) {
      localizer.acceptAnswer(answer);
      dueNs = Long.MAX_VALUE;
    }
    GreyImage image =
        isBlind
            ? new GreyImage(
                CAMERA.width(), CAMERA.height(), new byte[CAMERA.width() * CAMERA.height()])
            : view.apply(mapFromCamera());
    Optional<DepthImage> depth =
        hasDepth && steps.size() % 3 == 0
            ? DepthViews.byDay(map, mapFromCamera()).depth()
            : Optional.empty();
    steps.add(new Step(localizer.addFrame(new CameraFrame(frameNs, image, depth)), mapFromImu()));
    localizer
        .requestFix()
        .ifPresent(
            request -> {
              answer = locator.answer(request);
              dueNs = frameNs + fixDelayFrames * FRAME_PERIOD_NS;
            });
  }

  public Se3 mapFromCamera() {
    return mapFromWorld.times(rig.worldFromCamera(frameNs));
  }

  private final class Proposer implements PoseProposer {
    @Override
    public String name() {
      return "test";
    }

    @Override
    public List<Se3> propose(GreyImage image, Camera camera) {
      Se3 rough =
          mapFromMappedRoom
              .times(mapFromCamera())
              .perturbed(
                  new Vec3(0.06, -0.06, 0.05).plus(proposalShiftM), new Vec3(0.02, 0, -0.03));
      return hasProposer ? List.of(rough) : List.of();
    }
  }
}

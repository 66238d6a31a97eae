package nerfvio.estimator.slam;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.estimator.tracking.CornerSet;

/** Collects a survey's tracked frames, and estimates the trajectory from them. */
final class TrajectoryBuilder {
  /** A survey that stays within this distance of its start has no baseline. */
  private static final double MIN_EXTENT_M = 0.2;

  private static final double MIN_CONNECTED_SHARE = 0.25;
  private static final int MIN_KEYFRAMES = 4;
  private static final long MIN_STEP_NS = 1_000_000;

  private final Calibration calibration;
  private final FilterSettings settings;
  private final KeyframeSelector selector = new KeyframeSelector();
  private final ImuLog imu;
  private final KeyframeChain chain;
  private final LoopCloser closer;
  private final List<FrameStamps> sinceKeyframe = new ArrayList<>();
  private CornerSet corners = CornerSet.EMPTY;
  private Optional<KeyframeChain.Estimate> estimate = Optional.empty();
  private long firstFrameNs = Long.MAX_VALUE;
  private long lastFrameNs;
  private long lastImuNs = Long.MIN_VALUE;

  TrajectoryBuilder(
      Calibration calibration,
      FilterSettings settings,
      CornerMatcher matcher,
      Function<GreyImage, List<TagSighting>> tagDetector) {
    this.calibration = calibration;
    this.settings = settings;
    imu = new ImuLog(calibration.imuNoise().times(settings.imuNoiseScale()));
    chain = new KeyframeChain(imu, calibration);
    closer = new LoopCloser(chain, matcher, tagDetector);
  }

  void addImu(ImuSample sample) {
    imu.add(sample);
  }

  /**
   * @param imuNs the frame's time on the IMU's clock, which is also the time of the estimate
   */
  void addFrame(
      SurveyFrame frame, long imuNs, CornerSet tracked, Optional<KeyframeChain.Estimate> filtered) {
    boolean isFirst = firstFrameNs == Long.MAX_VALUE;
    int continued = isFirst ? tracked.size() : tracked.overlap(corners).count();
    // A restart may change the time shift, which could make the stamps go backwards.
    lastImuNs = Math.max(imuNs, lastImuNs + MIN_STEP_NS);
    sinceKeyframe.add(
        new FrameStamps(frame.stampNs(), lastImuNs, continued >= KeyframeObservations.MIN_SHARED));
    firstFrameNs = Math.min(firstFrameNs, frame.stampNs());
    lastFrameNs = frame.stampNs();
    corners = tracked;
    estimate = filtered;
    if (selector.selects(frame.stampNs(), corners, frame.hasDepth(), closer.isRevisit())) {
      addKeyframe(frame.depth());
      if (estimate.isPresent()) {
        frame.image().ifPresent(image -> closer.add(image, corners));
      }
    }
  }

  private void addKeyframe(Optional<DepthImage> depth) {
    chain.add(
        sinceKeyframe,
        new KeyframeObservations(corners, depth, settings.depthSigmaPerM()),
        estimate);
    sinceKeyframe.clear();
  }

  SurveyTrajectory finish(DoubleConsumer progress) {
    if (!sinceKeyframe.isEmpty()) {
      addKeyframe(Optional.empty());
    }
    chain.finish();
    List<Keyframe> all = chain.keyframes();
    BitSet placed =
        ConnectedComponents.largest(
            all,
            i -> all.get(i).observations().sharedWith(all.get(i - 1).observations()),
            closer.loops());
    require(
        placed.cardinality() >= MIN_KEYFRAMES,
        "the camera and the IMU never gave a path; walk for longer, past things with texture, and check the calibration");
    int first = placed.nextSetBit(0);
    List<Keyframe> keyframes = all.subList(first, placed.length());
    List<LoopClosure> loops =
        closer.loops().stream()
            .filter(loop -> placed.get(loop.later()))
            .map(
                loop ->
                    new LoopClosure(
                        loop.earlier() - first,
                        loop.later() - first,
                        loop.earlierFromLater(),
                        loop.correspondences()))
            .toList();
    requireMotion(keyframes);
    return adjust(keyframes, loops, closer.tagLoops(placed), progress);
  }

  private SurveyTrajectory adjust(
      List<Keyframe> keyframes,
      List<LoopClosure> loops,
      List<TagLoop> tagLoops,
      DoubleConsumer progress) {
    BundleAdjustment adjustment =
        new BundleAdjustment(
            keyframes,
            loops,
            tagLoops,
            InertialGraph.of(keyframes, imu, chain.learned()),
            calibration,
            settings);
    InertialGraph graph = adjustment.solve(progress);
    // Only tracks and loops that fit the adjusted result count as connections.
    int[] sharedTracks = adjustment.inlierTracks();
    List<LoopClosure> closed = adjustment.inlierLoops();
    BitSet placed = ConnectedComponents.largest(keyframes, i -> sharedTracks[i], closed);
    require(
        placed.cardinality() >= Math.max(MIN_KEYFRAMES, MIN_CONNECTED_SHARE * keyframes.size()),
        "no path fits both the images and the IMU; check the calibration");
    FramePoses poses =
        new FramePoses(keyframes, placed, graph, imu, adjustment.poseCovariances(placed));
    Calibration refined = adjustment.calibration();
    return new SurveyTrajectory(
        poses.mapFromImu(),
        poses.mapFromCamera(),
        poses.shutterMotions(),
        poses.covariances(),
        refined,
        graph.timeShiftWanderS(),
        new SurveyTrajectory.Counts(
            keyframes.size(),
            closer.places(),
            closed.size(),
            adjustment.inlierTagLoops(),
            closer.refused()),
        adjustment.typicalErrorPx(),
        poses.warnings(firstFrameNs, lastFrameNs, refined.timeShiftNs()));
  }

  private static void requireMotion(List<Keyframe> keyframes) {
    Se3 start = keyframes.get(0).state().worldFromImu();
    require(
        keyframes.stream().anyMatch(k -> k.state().worldFromImu().distanceTo(start) > MIN_EXTENT_M),
        "the box stayed on one spot; carry it round the room");
  }
}

package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import nerfvio.drivers.files.StatedPoses;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackedCorner;
import nerfvio.estimator.tracking.TrackerSettings;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides the order of a survey's quaternions if its file does not name it. In the right order,
 * corners tracked between two images satisfy the epipolar constraint. No IMU is needed.
 */
final class QuaternionOrder {
  private static final Logger LOG = LoggerFactory.getLogger(QuaternionOrder.class);

  private static final int PAIRS = 12;
  private static final long SPAN_NS = 150_000_000;
  private static final double TOLERANCE_PX = 2;
  private static final int MIN_VOTES = 50;

  /** An order wins with more than this many times the other's votes. */
  private static final int MIN_VOTE_RATIO = 2;

  private record View(long stampNs, GreyImage image) {}

  private record Pair(View earlier, View later) {}

  private final Camera camera;
  private final BiFunction<Trajectory, Long, Optional<Se3>> mapFromCamera;

  /**
   * @param mapFromCamera gives the camera's pose from a trajectory and a frame's stamp
   */
  QuaternionOrder(Camera camera, BiFunction<Trajectory, Long, Optional<Se3>> mapFromCamera) {
    this.camera = camera;
    this.mapFromCamera = mapFromCamera;
  }

  /**
   * The poses in the order that fits the images. Warns unless the images confirm the assumed order.
   */
  Trajectory resolve(StatedPoses stated, List<SurveyFrame> frames, String source) {
    Optional<StatedPoses> other = stated.inOtherOrder();
    if (other.isEmpty()) {
      return stated.poses();
    }
    List<Pair> pairs = pairsOf(frames, stated.poses());
    long assumedVotes = 0;
    long otherVotes = 0;
    for (Pair pair : pairs) {
      long assumedInliers = epipolarInliers(pair, stated.poses());
      long otherInliers = epipolarInliers(pair, other.get().poses());
      // While the camera is at rest, both orders fit, and neither gains votes.
      assumedVotes += Math.max(assumedInliers - otherInliers, 0);
      otherVotes += Math.max(otherInliers - assumedInliers, 0);
    }
    if (otherVotes >= MIN_VOTES && otherVotes > MIN_VOTE_RATIO * assumedVotes) {
      LOG.warn("{}: {}", source, other.get().explanation("fits the images"));
      return other.get().poses();
    }
    if (assumedVotes < MIN_VOTES || assumedVotes <= MIN_VOTE_RATIO * otherVotes) {
      LOG.warn(
          "{}: its quaternions are taken to be {}, which neither a header nor the images confirm",
          source,
          stated.assumed().orElseThrow().columns());
    }
    return stated.poses();
  }

  private List<Pair> pairsOf(List<SurveyFrame> frames, Trajectory poses) {
    List<SurveyFrame> posed =
        frames.stream()
            .filter(frame -> mapFromCamera.apply(poses, frame.stampNs()).isPresent())
            .toList();
    List<Pair> pairs = new ArrayList<>();
    for (int first = 0; first < posed.size(); first += 1 + posed.size() / PAIRS) {
      SurveyFrame earlier = posed.get(first);
      posed.stream()
          .skip(first)
          .filter(later -> later.stampNs() - earlier.stampNs() >= SPAN_NS)
          .findFirst()
          .flatMap(QuaternionOrder::view)
          .flatMap(later -> view(earlier).map(loaded -> new Pair(loaded, later)))
          .ifPresent(pairs::add);
    }
    return pairs;
  }

  private static Optional<View> view(SurveyFrame frame) {
    return frame.image().map(image -> new View(frame.stampNs(), image));
  }

  private long epipolarInliers(Pair pair, Trajectory poses) {
    Se3 laterFromEarlier =
        mapFromCamera
            .apply(poses, pair.later().stampNs())
            .orElseThrow()
            .inverse()
            .times(mapFromCamera.apply(poses, pair.earlier().stampNs()).orElseThrow());
    CornerTracker tracker = new CornerTracker(camera, TrackerSettings.DEFAULT);
    CornerSet before = new CornerSet(tracker.track(pair.earlier().image(), So3.IDENTITY));
    long count = 0;
    for (TrackedCorner corner : tracker.track(pair.later().image(), laterFromEarlier.rotation())) {
      TrackedCorner old = before.find(corner.id());
      if (old != null) {
        Vec3 rotatedBearing =
            laterFromEarlier.rotation().apply(old.normalized().atDepth(1).normalized());
        Vec3 observedBearing = corner.normalized().atDepth(1).normalized();
        Vec3 normal = laterFromEarlier.translation().cross(rotatedBearing);
        double errorRad =
            normal.norm() > 0
                ? Math.abs(normal.normalized().dot(observedBearing))
                : observedBearing.minus(rotatedBearing).norm();
        count += errorRad * camera.fx() < TOLERANCE_PX ? 1 : 0;
      }
    }
    return count;
  }
}

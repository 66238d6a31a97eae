package nerfvio.estimator.localization;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.localization.FixRequest.Effort;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.jspecify.annotations.Nullable;

/**
 * Fuses matches to a render. A match that odometry does not expect is only a candidate. It places
 * the map once a second frame, reached by odometry, agrees.
 */
final class MapTracker implements FixPolicy {
  /** A prediction is near enough for patches while its error is about a pixel at a room's depth. */
  private static final double NEAR_RMS_M = 0.02;

  private static final double NEAR_RMS_RAD = Math.toRadians(0.4);

  /** While odometry is sound, a failed match most likely means a view that the map lacks. */
  private static final int MISSES_PER_ALIGNMENT = 3;

  private static final int MISSES_PER_SEARCH = 12;

  /** Odometry that never lost sight cannot be further off than this, beyond its own 3σ. */
  private static final double MOST_DRIFT_M = 2;

  private final Odometry odometry;
  private final IntegrityMonitor trust;
  private @Nullable TimedPose candidate;
  private final PoseHint hint;
  private int misses;
  private int jumps;

  MapTracker(Odometry odometry, IntegrityMonitor trust) {
    this.odometry = odometry;
    this.trust = trust;
    hint = new PoseHint(odometry);
  }

  @Override
  public void hint(Se3 mapFromImu) {
    hint.set(mapFromImu);
  }

  @Override
  public void pass(long frameNs) {
    hint.pass(frameNs);
  }

  @Override
  public void forgetMap() {
    candidate = null;
    // A hint passes over look-alikes, so it must not outlive the map that it was meant for.
    hint.clear();
  }

  @Override
  public int jumps() {
    return jumps;
  }

  @Override
  public Optional<Question> ask(CameraFrame frame, CornerSet corners) {
    odometry.mapTie().ifPresent(MapFusion::pinNewestFrame);
    Optional<UncertainPose> predicted = odometry.mapTie().flatMap(MapFusion::mapFromCamera);
    return Optional.of(
        new Question(request(frame, predicted), corners, predicted.map(UncertainPose::pose)));
  }

  private FixRequest request(CameraFrame frame, Optional<UncertainPose> predicted) {
    if (candidate != null) {
      Se3 guess = carried(candidate, frame.stampNs()).orElse(candidate.pose());
      return new FixRequest(frame, Effort.ALIGN, Optional.of(guess));
    }
    Optional<Se3> hinted = hint.use().map(mapFromImu -> mapFromImu.times(odometry.imuFromCamera()));
    if (hinted.isPresent()) {
      return new FixRequest(frame, Effort.SEARCH, hinted);
    }
    Effort effort = predicted.map(this::effortFor).orElse(Effort.SEARCH);
    return new FixRequest(
        frame, effort, predicted.filter(pose -> effort != Effort.SEARCH).map(UncertainPose::pose));
  }

  private Effort effortFor(UncertainPose predicted) {
    if (!trust.isChainWhole()) {
      return misses % 2 == 0 ? Effort.ALIGN : Effort.SEARCH;
    } else if ((misses + 1) % MISSES_PER_SEARCH == 0) {
      return Effort.SEARCH;
    }
    boolean isNear =
        predicted.covariance().positionRmsM() < NEAR_RMS_M
            && predicted.covariance().orientationRmsRad() < NEAR_RMS_RAD;
    return isNear && (misses + 1) % MISSES_PER_ALIGNMENT != 0 ? Effort.TRACK : Effort.ALIGN;
  }

  @Override
  public boolean accept(Question question, Optional<? extends FixResponse> answer) {
    TimedPose earlier = candidate;
    candidate = null;
    boolean used = answer.orElse(null) instanceof MapMatch match && use(question, match, earlier);
    misses = used ? 0 : misses + 1;
    if (used) {
      trust.verify(question.frameNs());
      hint.clear();
    }
    return used;
  }

  private boolean use(Question question, MapMatch match, @Nullable TimedPose earlier) {
    long frameNs = question.frameNs();
    Se3 measured = match.fix().mapFromCamera();
    Optional<MapFusion> tie = odometry.mapTie().filter(running -> running.holds(frameNs));
    boolean isExpected =
        trust.isChainWhole()
            && question
                .predicted()
                .filter(p -> IntegrityMonitor.areWithinPromise(p, measured))
                .isPresent();
    if (!isExpected && !match.isConclusive()) {
      return false;
    }
    if (tie.isPresent() && fuse(tie.get(), frameNs, match)) {
      return true;
    }
    if (!match.isConclusive()) {
      return false;
    }
    if (question
        .predicted()
        .filter(p -> !IntegrityMonitor.areWithinPromise(p, measured))
        .isPresent()) {
      trust.contradict();
    }
    if (earlier == null && !match.origin().equals(MapMatch.HINT) && isBeyondDrift(measured)) {
      // Either this or the place where the box started is a look-alike. Only a user can say which.
      return false;
    }
    if (tie.isPresent() && earlier != null && confirms(earlier, frameNs, measured)) {
      jumps += trust.fixAgeS(frameNs).isPresent() ? 1 : 0;
      tie.get().anchorMap(frameNs, match.fix());
      return true;
    }
    candidate = new TimedPose(frameNs, measured);
    odometry.offerDepths(frameNs, depthsM(question.corners(), match));
    return false;
  }

  private boolean isBeyondDrift(Se3 mapFromCamera) {
    return trust.isSightWhole()
        && odometry
            .mapTie()
            .flatMap(MapFusion::mapFromCamera)
            .filter(
                now ->
                    now.pose().distanceTo(mapFromCamera)
                        > MOST_DRIFT_M + 3 * now.covariance().positionRmsM())
            .isPresent();
  }

  private boolean fuse(MapFusion tie, long frameNs, MapMatch match) {
    Se3 before = tie.mapFromImu().map(UncertainPose::pose).orElse(null);
    if (before == null || !odometry.fuse(frameNs, match.fix())) {
      return false;
    }
    Se3 after = tie.mapFromImu().orElseThrow().pose();
    jumps += IntegrityMonitor.isJump(before, after) ? 1 : 0;
    return true;
  }

  private boolean confirms(TimedPose earlier, long frameNs, Se3 measured) {
    return carried(earlier, frameNs)
        .filter(p -> IntegrityMonitor.areWithinPromise(p, measured))
        .isPresent();
  }

  private Optional<Se3> carried(TimedPose mapFromCamera, long frameNs) {
    return odometry.cameraMotion(mapFromCamera.stampNs(), frameNs).map(mapFromCamera.pose()::times);
  }

  private static Map<Long, Double> depthsM(CornerSet corners, MapMatch match) {
    Map<Long, Double> depthsM = new HashMap<>();
    for (TrackedCorner corner : corners.list()) {
      double depthM = match.overview().depthM(corner.pixel());
      if (depthM > 0 && match.mask().passes(corner.pixel())) {
        depthsM.put(corner.id(), depthM);
      }
    }
    return depthsM;
  }
}

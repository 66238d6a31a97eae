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
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.jspecify.annotations.Nullable;

/**
 * The default {@link FixPolicy}, for fixes that a render has verified. A match that odometry
 * predicts is fused at once. Any other match is a candidate, which sets the transform to the map
 * only when a later frame's match agrees with it through odometry.
 */
final class MapTracker implements FixPolicy {
  /** Patches can be tracked from a prediction whose error is about a pixel at a room's depth. */
  private static final double NEAR_RMS_M = 0.02;

  private static final double NEAR_RMS_RAD = Math.toRadians(0.4);

  /** While odometry is sound, a failed match most likely means a view that the map lacks. */
  private static final int MISSES_PER_ALIGNMENT = 3;

  private static final int MISSES_PER_SEARCH = 12;

  /** Odometry that never lost tracking cannot be further off than this, beyond its own 3σ. */
  private static final double MAX_DRIFT_M = 2;

  private static final long MAX_WALLS_ALONE_NS = Nanos.ofSeconds(8);

  private final Odometry odometry;
  private final IntegrityMonitor integrity;
  private @Nullable TimedPose candidate;

  /** Whether the candidate rests on a whole stretch, so that a weak match may confirm it. */
  private boolean isCandidateEstablished;

  private final PoseHint hint;
  private long wallsVerifyUntilNs = Long.MIN_VALUE;
  private int misses;
  private int jumps;

  MapTracker(Odometry odometry, IntegrityMonitor integrity) {
    this.odometry = odometry;
    this.integrity = integrity;
    hint = new PoseHint(odometry);
  }

  @Override
  public void hint(Se3 mapFromImu) {
    hint.set(mapFromImu);
  }

  @Override
  public void onFrame(long frameNs) {
    hint.onFrame(frameNs);
  }

  @Override
  public void forgetMap() {
    candidate = null;
    // A hint overrides the check for similar places, so it must not outlive its map.
    hint.clear();
  }

  @Override
  public int jumps() {
    return jumps;
  }

  @Override
  public Optional<PendingFix> ask(CameraFrame frame, CornerSet corners) {
    odometry.mapFusion().ifPresent(MapFusion::pinNewestFrame);
    Optional<UncertainPose> predicted = odometry.mapFusion().flatMap(MapFusion::mapFromCamera);
    return Optional.of(
        new PendingFix(request(frame, predicted), corners, predicted.map(UncertainPose::pose)));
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
    if (!integrity.isVerifiedAndTracked()) {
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
  public boolean accept(PendingFix pending, Optional<? extends FixResponse> answer) {
    TimedPose earlier = candidate;
    candidate = null;
    MapMatch match = answer.orElse(null) instanceof MapMatch found ? found : null;
    boolean used = match != null && use(pending, match, earlier);
    boolean verifies = used && match != null && verifies(pending.frameNs(), match);
    misses = verifies ? 0 : misses + 1;
    if (verifies) {
      integrity.verify(pending.frameNs());
      hint.clear();
    }
    return used;
  }

  /** Bare walls agree with any position along them, so they verify a pose only for a while. */
  private boolean verifies(long frameNs, MapMatch match) {
    if (match.depth().isEmpty() || match.isPrecise()) {
      wallsVerifyUntilNs = frameNs + MAX_WALLS_ALONE_NS;
    }
    return frameNs <= wallsVerifyUntilNs;
  }

  private boolean use(PendingFix pending, MapMatch match, @Nullable TimedPose earlier) {
    long frameNs = pending.frameNs();
    Se3 measured = match.fix().mapFromCamera();
    Optional<MapFusion> fusion = odometry.mapFusion().filter(running -> running.holds(frameNs));
    boolean isExpected =
        integrity.isVerifiedAndTracked()
            && pending
                .predicted()
                .filter(p -> IntegrityMonitor.areWithinTolerance(p, measured))
                .isPresent();
    boolean isConclusive =
        match.isConclusive()
            || (earlier != null
                && isCandidateEstablished
                && match.isPrecise()
                && !match.inlierPixels().isEmpty()
                && confirms(earlier, frameNs, measured));
    if (!isExpected && !isConclusive) {
      return false;
    }
    if (fusion.isPresent() && fuse(fusion.get(), frameNs, match)) {
      return true;
    }
    if (!isConclusive) {
      return false;
    }
    if (pending
        .predicted()
        .filter(p -> !IntegrityMonitor.areWithinTolerance(p, measured))
        .isPresent()) {
      integrity.contradict();
    }
    if (earlier == null && !match.origin().equals(MapMatch.HINT) && isBeyondDrift(measured)) {
      // Either this match or the first one is at a similar, wrong place. Only a hint can say which.
      return false;
    }
    if (fusion.isPresent() && earlier != null && confirms(earlier, frameNs, measured)) {
      jumps += integrity.fixAgeS(frameNs).isPresent() ? 1 : 0;
      fusion.get().anchorMap(frameNs, match.fix());
      return true;
    }
    candidate = new TimedPose(frameNs, measured);
    isCandidateEstablished = match.origin().equals(MapMatch.STRETCH);
    odometry.offerDepths(frameNs, depthsM(pending.corners(), match));
    return false;
  }

  private boolean isBeyondDrift(Se3 mapFromCamera) {
    return integrity.isTrackedSinceVerified()
        && odometry
            .mapFusion()
            .flatMap(MapFusion::mapFromCamera)
            .filter(
                now ->
                    now.pose().distanceTo(mapFromCamera)
                        > MAX_DRIFT_M + 3 * now.covariance().positionRmsM())
            .isPresent();
  }

  private boolean fuse(MapFusion fusion, long frameNs, MapMatch match) {
    Se3 before = fusion.mapFromImu().map(UncertainPose::pose).orElse(null);
    if (before == null || !odometry.fuse(frameNs, match.fix())) {
      return false;
    }
    Se3 after = fusion.mapFromImu().orElseThrow().pose();
    jumps += IntegrityMonitor.isJump(before, after) ? 1 : 0;
    return true;
  }

  private boolean confirms(TimedPose earlier, long frameNs, Se3 measured) {
    return carried(earlier, frameNs)
        .filter(p -> IntegrityMonitor.areWithinTolerance(p, measured))
        .isPresent();
  }

  private Optional<Se3> carried(TimedPose mapFromCamera, long frameNs) {
    return odometry.cameraMotion(mapFromCamera.stampNs(), frameNs).map(mapFromCamera.pose()::times);
  }

  private static Map<Long, Double> depthsM(CornerSet corners, MapMatch match) {
    Map<Long, Double> depthsM = new HashMap<>();
    for (TrackedCorner corner : corners.list()) {
      double depthM = match.coarse().depthM(corner.pixel());
      if (depthM > 0 && match.mask().passes(corner.pixel())) {
        depthsM.put(corner.id(), depthM);
      }
    }
    return depthsM;
  }
}

package nerfvio.estimator.localization;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.integrity.IntegrityEvent;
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
  // A new transform to the map verifies the pose at once only if its two frames agree this well.
  // Else odometry may be running away.
  static final double TIGHT_M = 0.025;
  private static final double TIGHT_RAD = Math.toRadians(0.5);

  // The map should know a view that is this near to one which matched conclusively.
  private static final double KNOWN_VIEW_M = 0.5;
  private static final double KNOWN_VIEW_RAD = Math.toRadians(20);

  private static final long MAX_WALLS_ALONE_NS = Nanos.ofSeconds(8);

  private final Odometry odometry;
  private final IntegrityMonitor integrity;
  private final DeadReckoning reckoning;
  private final RivalPlaces rivals = new RivalPlaces();
  private final PooledMatches trial = new PooledMatches();
  private final AnchorTrial anchorTrial = new AnchorTrial();
  private final DragMonitor drag = new DragMonitor();
  private final FixSchedule schedule = new FixSchedule();
  private final OdometryWatch watch;
  private @Nullable UncertainPose predicted;
  private @Nullable Se3 knownView;
  private @Nullable TimedPose candidate;

  /**
   * Whether the candidate rests on a whole stretch or on dead reckoning, so that a weak match may
   * confirm it.
   */
  private boolean isCandidateEstablished;

  private final PoseHint hint;
  private long wallsVerifyUntilNs = Long.MIN_VALUE;

  private int jumps;

  MapTracker(Odometry odometry, IntegrityMonitor integrity) {
    this.odometry = odometry;
    this.integrity = integrity;
    hint = new PoseHint(odometry);
    watch = new OdometryWatch(odometry, integrity);
    reckoning = new DeadReckoning(odometry);
  }

  @Override
  public void hint(Se3 mapFromImu) {
    hint.set(mapFromImu);
  }

  /** Takes a proved place as the candidate, which the next answer may confirm with a weak match. */
  void establish(TimedPose mapFromCamera) {
    candidate = mapFromCamera;
    isCandidateEstablished = true;
  }

  /**
   * Places the map at the newest frame by an earlier proof of the pose, which a fix has yet to
   * verify.
   */
  void resume(long frameNs, MapFix remembered) {
    MapFusion fusion = odometry.mapFusion().orElseThrow();
    fusion.pinNewestFrame();
    fusion.anchorMap(frameNs, remembered);
    anchorTrial.beginUnconfirmed(frameNs, remembered);
    candidate = null;
    rivals.believe(reckoning.pathM());
    reckoning.resetDrift();
    reckoning.verify(fusion.mapFromImu().orElseThrow().pose());
    schedule.reset();
    integrity.resume();
  }

  @Override
  public void onFrame(long frameNs) {
    hint.onFrame(frameNs);
  }

  @Override
  public void afterFrame(long frameNs, CornerSet corners, So3 cameraFromPreviousCamera) {
    reckoning.follow();
    watch.afterFrame(frameNs, corners, cameraFromPreviousCamera, predicted != null);
  }

  @Override
  public void forgetMap() {
    candidate = null;
    reckoning.forget();
    watch.clear();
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
    predicted = odometry.mapFusion().flatMap(MapFusion::mapFromCamera).orElse(null);
    watch.onRequest();
    return Optional.of(
        new PendingFix(
            request(frame), corners, Optional.ofNullable(predicted).map(UncertainPose::pose)));
  }

  private FixRequest request(CameraFrame frame) {
    if (candidate != null) {
      Se3 guess = carried(candidate, frame.stampNs()).orElse(candidate.pose());
      return new FixRequest(frame, Effort.ALIGN, Optional.of(guess));
    }
    Optional<Se3> hinted = hint.use().map(mapFromImu -> mapFromImu.times(odometry.imuFromCamera()));
    if (hinted.isPresent()) {
      return new FixRequest(frame, Effort.SEARCH, hinted);
    }
    Optional<Se3> believed =
        Optional.ofNullable(predicted).map(UncertainPose::pose).or(reckoning::mapFromCamera);
    return schedule.request(
        frame,
        integrity.state(),
        predicted,
        believed,
        rivals.strongest(watch.askedOdomFromCamera()),
        !trial.isEmpty());
  }

  @Override
  public boolean accept(PendingFix pending, Optional<? extends FixResponse> answer) {
    TimedPose earlier = candidate;
    candidate = null;
    schedule.countAnswer();
    boolean isReckoned =
        earlier == null
            && answer.orElse(null) instanceof MapMatch match
            && isAtReckonedPlace(pending, match);
    boolean used =
        answer.orElse(null) instanceof MapMatch match && use(pending, match, earlier, isReckoned);
    if (!isReckoned && (!used || !isPlaceOnTrial())) {
      trial.clear();
    }
    if (!used && pending.predicted().filter(this::isKnownView).isPresent()) {
      integrity.on(IntegrityEvent.MISS);
    }
    return used;
  }

  /** Whether a new estimator's match lies where the way since the last fix leads. */
  private static boolean isAtReckonedPlace(PendingFix pending, MapMatch match) {
    return pending.predicted().isEmpty()
        && pending.request().effort() == Effort.ALIGN
        && match.depth().isPresent()
        && match.isPrecise()
        && isNear(pending.request().guess(), match.fix().mapFromCamera());
  }

  private boolean isKnownView(Se3 mapFromCamera) {
    return knownView != null
        && knownView.distanceTo(mapFromCamera) < KNOWN_VIEW_M
        && knownView.angleToRad(mapFromCamera) < KNOWN_VIEW_RAD;
  }

  private boolean use(
      PendingFix pending, MapMatch match, @Nullable TimedPose earlier, boolean isReckoned) {
    long frameNs = pending.frameNs();
    Se3 measured = match.fix().mapFromCamera();
    Optional<Se3> carried = Optional.ofNullable(earlier).flatMap(pose -> carried(pose, frameNs));
    boolean confirms = isNear(carried, measured);
    boolean isExpected = isNear(pending.predicted(), measured);
    boolean isConclusive =
        match.isConclusive()
            || (match.isSupported()
                && pending.request().effort() == Effort.ALIGN
                && (isExpected || confirms || !integrity.state().isSound()))
            || (isReckoned && trial.add(match, false))
            || (confirms
                && isCandidateEstablished
                && match.isPrecise()
                && !match.isSplit()
                && !match.inlierPixels().isEmpty());
    if (confirms && match.isSplit()) {
      // Such a match neither proves the candidate nor refutes it.
      candidate = earlier;
    }
    if (odometry.lift().isRiding()
        || !(isConclusive
            || (isExpected
                && (integrity.state().isFollowed()
                    || (isPlaceOnTrial() && match.depth().isPresent() && match.isPrecise()))))) {
      return false;
    }
    Optional<MapFusion> fusion = odometry.mapFusion().filter(running -> running.holds(frameNs));
    if (fusion.isPresent() && match.isConclusiveByImage()) {
      watch.offer(frameNs, pending.corners(), depthsM(pending.corners(), match));
    }
    if (isDragged(match, isExpected)) {
      if (isConclusive) {
        integrity.on(IntegrityEvent.DISPUTE);
      }
      return false;
    }
    if (fusion.isPresent()
        && (isExpected || !drag.isDragging())
        && !anchorTrial.isQuestionedBy(pending, match, integrity.state())
        && fuse(fusion.get(), frameNs, match)) {
      judgeFused(fusion.get(), pending, match, isConclusive);
      return true;
    }
    if (fusion.isPresent() && isConclusive && confirms) {
      anchor(fusion.get(), frameNs, match, carried.orElseThrow(), isExpected);
      return true;
    }
    if ((isConclusive || !(match.isRefutedByTexture() || match.isSplit()))
        && pending
            .predicted()
            .filter(pose -> IntegrityMonitor.isJump(pose, measured))
            .isPresent()) {
      integrity.on(isExpected ? IntegrityEvent.DISPUTE : IntegrityEvent.CONTRADICTION);
    }
    if (isConclusive
        && (confirms || (isExpected ? !hasViewShifted(pending, match) : isPossible(match)))) {
      candidate = new TimedPose(frameNs, measured);
      isCandidateEstablished = isReckoned || match.origin().equals(MapMatch.STRETCH);
      if (predicted == null && fusion.isPresent()) {
        watch.compareWithMatch(frameNs, measured, reckoning.upInMap());
      }
      odometry.offerDepths(frameNs, depthsM(pending.corners(), match));
    }
    return false;
  }

  private boolean isDragged(MapMatch match, boolean isExpected) {
    // What drags the fixes also drags odometry, so a drag outlasts a sensor's fault.
    boolean isBounded =
        drag.isDragging() ? integrity.state().isTracked() : integrity.state().isSound();
    if (!isBounded || match.origin().equals(MapMatch.HINT)) {
      drag.clear();
      return false;
    }
    return isExpected
        && match.isPrecise()
        && predicted != null
        && drag.drags(
            match.fix().mapFromCamera(), predicted, watch.askedOdomFromCamera(), reckoning.pathM());
  }

  private void judgeFused(
      MapFusion fusion, PendingFix pending, MapMatch match, boolean isConclusive) {
    long frameNs = pending.frameNs();
    Se3 measured = match.fix().mapFromCamera();
    Integrity before = integrity.state();
    boolean isTight =
        pending.predicted().filter(pose -> pose.distanceTo(measured) < TIGHT_M).isPresent();
    if (isConclusive || before.isFollowed() || trial.add(match, before.isRivalled())) {
      verify(fusion, frameNs, match);
    }
    // The filter may have followed so distant a fix only a part of the way.
    if (!isNear(pending.predicted(), measured)
        || (!isTight && anchorTrial.isOn(frameNs) && before == Integrity.DISPUTED)) {
      integrity.on(IntegrityEvent.DISPUTE);
    }
    if (match.isPrecise() && isTight) {
      watch.confirm(frameNs);
    }
  }

  /**
   * Odometry that was blind or contradicted is most likely right, but weak matches prove that only
   * together.
   */
  private boolean isPlaceOnTrial() {
    return integrity.state() == Integrity.SIGHT_BROKEN || integrity.state().isRivalled();
  }

  /**
   * The map's error is the same in a view that has just matched. So if that view now gives another
   * pose than sound odometry, what it shows has moved.
   */
  private boolean hasViewShifted(PendingFix pending, MapMatch match) {
    return integrity.state().isSound()
        && !anchorTrial.isOn(pending.frameNs())
        && !match.origin().equals(MapMatch.HINT)
        && pending
            .predicted()
            .filter(this::isKnownView)
            .filter(pose -> IntegrityMonitor.isRisky(pose, match.fix().mapFromCamera()))
            .isPresent();
  }

  /** Evidence outranks looks. Only a hint, or a long enough path, leads where odometry cannot. */
  private boolean isPossible(MapMatch match) {
    Se3 measured = match.fix().mapFromCamera();
    if (match.origin().equals(MapMatch.HINT)) {
      return true;
    }
    if (reckoning.hasLeftFloorOf(measured, match.origin().equals(MapMatch.TAG))) {
      return false;
    }
    // A bump does not make a look-alike any likelier.
    boolean isRuledOut =
        drag.isDragging()
            || (integrity.state() == Integrity.STRAYED
                && rivals.contains(measured, watch.askedOdomFromCamera()));
    return predicted == null
        || (!isRuledOut && reckoning.reaches(predicted, match.fix().whole(), integrity.state()))
        || rivals.add(measured, watch.askedOdomFromCamera(), reckoning.pathM());
  }

  private void anchor(
      MapFusion fusion, long frameNs, MapMatch match, Se3 carried, boolean isExpected) {
    Se3 measured = match.fix().mapFromCamera();
    jumps += integrity.fixAgeS(frameNs).isPresent() ? 1 : 0;
    fusion.anchorMap(frameNs, match.fix());
    // A small correction does not put a pose on trial again that has passed its trial.
    if (!isExpected || anchorTrial.isOn(frameNs) || !integrity.state().isSound()) {
      anchorTrial.begin(frameNs);
    }
    if (!isExpected) {
      rivals.believe(reckoning.pathM());
      drag.clear();
    }
    verify(fusion, frameNs, match);
    if (carried.distanceTo(measured) > TIGHT_M || carried.angleToRad(measured) > TIGHT_RAD) {
      integrity.on(IntegrityEvent.DISPUTE);
    }
  }

  /**
   * Bare walls agree with any position along them, so they verify only sound odometry, and only for
   * a while.
   */
  private void verify(MapFusion fusion, long frameNs, MapMatch match) {
    if (match.depth().isEmpty() || match.isPrecise()) {
      wallsVerifyUntilNs = frameNs + MAX_WALLS_ALONE_NS;
      reckoning.resetDrift();
      if (predicted != null) {
        drag.add(frameNs, reckoning.pathM(), predicted.pose(), watch.askedOdomFromCamera());
      }
      rivals.confirmBelief(reckoning.pathM());
    } else if (frameNs > wallsVerifyUntilNs || !integrity.state().isSound()) {
      return;
    }
    integrity.verify(frameNs);
    reckoning.verify(fusion.mapFromImu().orElseThrow().pose());
    knownView = match.isConclusiveByImage() ? match.fix().mapFromCamera() : knownView;
    schedule.reset();
    hint.clear();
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

  private static boolean isNear(Optional<Se3> expected, Se3 measured) {
    return expected.filter(pose -> IntegrityMonitor.areWithinTolerance(pose, measured)).isPresent();
  }

  private Optional<Se3> carried(TimedPose mapFromCamera, long frameNs) {
    return odometry.cameraMotion(mapFromCamera.stampNs(), frameNs).map(mapFromCamera.pose()::times);
  }

  static Map<Long, Double> depthsM(CornerSet corners, MapMatch match) {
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

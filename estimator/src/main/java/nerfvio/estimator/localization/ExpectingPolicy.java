package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.ExpectedPose.Outcome;
import nerfvio.estimator.localization.FixRequest.Effort;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.jspecify.annotations.Nullable;

/**
 * Tries the {@link ExpectedPose}s in place of some of a {@link MapTracker}'s searches. The tracker
 * gets a match made at one only once that place is proved. Any other such match is withheld,
 * however good: a box that was moved may stand in a look-alike, which only a search would notice.
 */
final class ExpectingPolicy implements FixPolicy {
  /** So many requests go to the expected poses before the first search. */
  private static final int FIRST_TRIES = 2;

  /** While the matches lie at the place, up to so many requests in a row go there. */
  private static final int MAX_TRIES_IN_A_ROW = 6;

  private static final int SEARCHES_BETWEEN_TRIES = 2;

  /** Depth comes at 10 Hz, and only with it does a view match in another light. */
  private static final long FIRST_DEPTH_WAIT_NS = Nanos.ofSeconds(0.09);

  /** Once a place is proved, the next request waits this long for odometry to start. */
  private static final long ODOMETRY_WAIT_NS = Nanos.ofSeconds(0.6);

  /** A scan from before odometry's start belongs to no stretch. */
  private static final long NO_STRETCH = -1;

  private final MapTracker tracker;
  private final Odometry odometry;

  /** The first has the next turn. */
  private final List<PlaceTrial> trials = new ArrayList<>();

  private List<ExpectedPose> waiting = List.of();
  private @Nullable PlaceTrial asked;

  /** The trial whose place is the hint of the open search. */
  private @Nullable PlaceTrial hinting;

  private long firstFrameNs = Long.MIN_VALUE;
  private long waitUntilNs = Long.MIN_VALUE;
  private int triesLeft;
  private int triesInARow;
  private int searchesSinceTry;

  ExpectingPolicy(MapTracker tracker, Odometry odometry) {
    this.tracker = tracker;
    this.odometry = odometry;
  }

  @Override
  public void expect(List<ExpectedPose> poses) {
    dropAll();
    waiting = poses;
  }

  @Override
  public void hint(Se3 mapFromImu) {
    dropAll();
    tracker.hint(mapFromImu);
  }

  @Override
  public void forgetMap() {
    dropAll();
    asked = null;
    hinting = null;
    tracker.forgetMap();
  }

  @Override
  public void onFrame(long frameNs) {
    firstFrameNs = firstFrameNs == Long.MIN_VALUE ? frameNs : firstFrameNs;
    tracker.onFrame(frameNs);
  }

  @Override
  public void afterFrame(long frameNs, CornerSet corners, So3 cameraFromPreviousCamera) {
    tracker.afterFrame(frameNs, corners, cameraFromPreviousCamera);
    if (!waiting.isEmpty()) {
      waiting.forEach(pose -> trials.add(new PlaceTrial(pose, odometry)));
      waiting = List.of();
      triesLeft = FIRST_TRIES;
      triesInARow = 0;
    }
    for (PlaceTrial trial : List.copyOf(trials)) {
      trial.follow(frameNs);
      if (trial.hasLapsed(frameNs)) {
        end(trial, Outcome.DROPPED);
      }
    }
    if (odometry.isContinued() && !trials.isEmpty()) {
      resumeIfProved(frameNs);
    }
  }

  private void resumeIfProved(long frameNs) {
    for (PlaceTrial trial : List.copyOf(trials)) {
      MapFix remembered = trial.provedFix(frameNs).orElse(null);
      if (remembered != null && !trial.isAtPlaceNow(remembered.mapFromCamera())) {
        // The box only drove past the place before odometry started, so it was moved while off.
        end(trial, Outcome.REFUTED);
      } else if (remembered != null) {
        tracker.resume(frameNs, remembered);
        endAll(
            each ->
                each.isAtPlaceNow(remembered.mapFromCamera())
                    ? Outcome.CONFIRMED
                    : Outcome.REFUTED);
        return;
      }
    }
  }

  @Override
  public int jumps() {
    return tracker.jumps();
  }

  @Override
  public Optional<PendingFix> ask(CameraFrame frame, CornerSet corners) {
    for (PlaceTrial trial : trials) {
      if (trial.showsSameView(frame)) {
        noteProof(trial, frame.stampNs());
        // An estimator that is running takes the pose at the next frame, with no request open.
        if (odometry.estimator().isPresent()) {
          return Optional.empty();
        }
      }
    }
    if (!waiting.isEmpty() || (!trials.isEmpty() && isWorthWaiting(frame))) {
      return Optional.empty();
    }
    trials.forEach(PlaceTrial::onRequest);
    return tracker
        .ask(frame, corners)
        .map(
            usual ->
                trials.isEmpty() || usual.request().effort() != Effort.SEARCH
                    ? usual
                    : new PendingFix(inPlaceOf(usual.request()), corners, usual.predicted()));
  }

  private boolean isWorthWaiting(CameraFrame frame) {
    return (frame.depth().isEmpty() && frame.stampNs() - firstFrameNs < FIRST_DEPTH_WAIT_NS)
        || (odometry.estimator().isEmpty() && frame.stampNs() < waitUntilNs);
  }

  /** Lets odometry start, at a place that is proved, before the next request. */
  private void noteProof(PlaceTrial trial, long frameNs) {
    waitUntilNs = waitUntilNs == Long.MIN_VALUE ? frameNs + ODOMETRY_WAIT_NS : waitUntilNs;
    offerMotion(trial);
  }

  private void offerMotion(PlaceTrial trial) {
    if (odometry.estimator().isEmpty()) {
      trial.expected().motion().ifPresent(odometry::offerMotion);
    }
  }

  private FixRequest inPlaceOf(FixRequest search) {
    PlaceTrial trial = trials.get(0);
    CameraFrame frame = search.frame();
    Se3 guess = trial.guess(frame.stampNs());
    if (triesLeft <= 0 && searchesSinceTry++ < SEARCHES_BETWEEN_TRIES) {
      triesInARow = 0;
      // An announced place may be too rough to align from, and still choose between look-alikes.
      hinting = trial.isAnnounced() && searchesSinceTry == 1 ? trial : null;
      return hinting == null ? search : new FixRequest(frame, Effort.SEARCH, Optional.of(guess));
    }
    asked = trial;
    triesLeft--;
    triesInARow++;
    searchesSinceTry = 0;
    Effort effort = trial.hasCloseGuess() ? Effort.TRACK : Effort.ALIGN;
    return new FixRequest(frame, effort, Optional.of(guess), earlyScan(frame));
  }

  private Optional<PosedScan> earlyScan(CameraFrame frame) {
    return odometry
        .admittedDepth(frame)
        .filter(any -> odometry.estimator().isEmpty())
        .map(
            depth ->
                new PosedScan(
                    DepthScan.of(depth, odometry.bestCalibration()), Se3.IDENTITY, NO_STRETCH));
  }

  @Override
  public boolean accept(PendingFix pending, Optional<? extends FixResponse> answer) {
    PlaceTrial trial = asked;
    asked = null;
    MapMatch match = answer.orElse(null) instanceof MapMatch found ? found : null;
    boolean isPassedOn =
        trial == null
            ? !isBeyondHint(match)
            : trials.contains(trial) && judge(trial, pending, match);
    hinting = null;
    boolean isUsed = tracker.accept(pending, answer.filter(any -> isPassedOn));
    if (isUsed && match != null) {
      endAll(each -> each.isAtPlace(match) ? Outcome.CONFIRMED : Outcome.REFUTED);
    }
    return isUsed;
  }

  /**
   * A hint overrides the check for look-alikes, and reaches farther than an announced place may.
   */
  private boolean isBeyondHint(@Nullable MapMatch match) {
    return hinting != null
        && match != null
        && match.origin().equals(MapMatch.HINT)
        && !(trials.contains(hinting) && hinting.isAtPlace(match));
  }

  /** Weighs a match made at an expected pose. Returns whether it may place the map. */
  private boolean judge(PlaceTrial trial, PendingFix pending, @Nullable MapMatch match) {
    long frameNs = pending.frameNs();
    if (!trial.add(frameNs, match) || match == null) {
      if (trial.isRefuted()) {
        end(trial, Outcome.REFUTED);
      } else {
        trials.add(trials.remove(0));
      }
      return false;
    }
    offerMotion(trial);
    if (triesInARow < MAX_TRIES_IN_A_ROW) {
      triesLeft = Math.max(triesLeft, 1);
    } else {
      trials.add(trials.remove(0));
    }
    if (!trial.isProved()) {
      return false;
    }
    if (odometry.mapFusion().filter(running -> running.holds(frameNs)).isEmpty()) {
      trial.keepUntilOdometry(frameNs, match);
      noteProof(trial, frameNs);
      odometry.offerDepths(frameNs, MapTracker.depthsM(pending.corners(), match));
      return false;
    }
    tracker.establish(new TimedPose(frameNs, pending.request().guess().orElseThrow()));
    return true;
  }

  private void dropAll() {
    waiting.forEach(pose -> pose.listener().accept(Outcome.DROPPED));
    waiting = List.of();
    endAll(any -> Outcome.DROPPED);
  }

  private void endAll(Function<PlaceTrial, Outcome> outcomes) {
    List.copyOf(trials).forEach(trial -> end(trial, outcomes.apply(trial)));
  }

  private void end(PlaceTrial trial, Outcome outcome) {
    trials.remove(trial);
    trial.expected().listener().accept(outcome);
  }
}

package nerfvio.estimator.localization;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.ExpectedPose.Source;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/** Carries one {@link ExpectedPose} along with odometry, and weighs the matches made there. */
final class PlaceTrial {
  /** Odometry's path begins at most this long before its first pose. */
  private static final long MAX_UNLINKED_NS = Nanos.ofSeconds(2);

  private static final double MAX_PATH_M = 10;
  private static final long MAX_ANNOUNCED_AGE_NS = Nanos.ofSeconds(120);

  /** The path is summed in steps of this length, so that the estimate's noise adds nothing. */
  private static final double STEP_M = 0.1;

  // The reach grows by this much with the path.
  private static final double DRIFT_SHARE = 0.01;
  private static final double DRIFT_RAD_PER_M = Math.toRadians(0.1);

  /**
   * Weak matches prove the place with this share of their corners. A like corridor gets up to 0.2.
   */
  private static final double POOLED_SHARE = 0.25;

  /** The remembered view is looked for so long, in which the exposure settles. */
  private static final long VIEW_SEARCH_NS = Nanos.ofSeconds(2);

  /** The error that the comparison of two views adds to a remembered pose. */
  private static final PoseCovariance VIEW_ERROR =
      PoseCovariance.isotropic(0.003, Math.toRadians(0.1));

  /** A strong match refutes the pose from so many times its reach on. */
  private static final double REFUTING_REACHES = 2;

  /** A frame that shows the box at the place, and its pose. */
  private record Proof(long frameNs, MapFix fix) {}

  private final ExpectedPose expected;
  private final Odometry odometry;
  private final int restarts;
  private final PooledMatches pool = new PooledMatches();

  /** The expected {@code mapFromCamera}: of the newest frame, or of each until odometry starts. */
  private final Deque<TimedPose> expectations = new ArrayDeque<>();

  private long firstFrameNs;
  private Se3 milestone = Se3.IDENTITY;
  private double pathM;
  private Se3 asked = Se3.IDENTITY;
  private @Nullable TimedPose lastMatch;
  private Se3 expectedFromLastMatch = Se3.IDENTITY;
  private @Nullable ViewComparer comparer;
  private @Nullable Proof proof;
  private boolean hasRun;
  private boolean isProved;
  private boolean isRefuted;

  PlaceTrial(ExpectedPose expected, Odometry odometry) {
    this.expected = expected;
    this.odometry = odometry;
    restarts = odometry.restarts();
  }

  ExpectedPose expected() {
    return expected;
  }

  /** Is called for every frame, once odometry has had it. */
  void follow(long frameNs) {
    Optional<Se3> linked =
        expectations.stream().flatMap(earlier -> carried(earlier, frameNs).stream()).findFirst();
    Se3 now =
        linked.orElseGet(
            () ->
                expected
                    .mapFromImuAt(odometry.imuStampNs(frameNs))
                    .times(odometry.imuFromCamera()));
    hasRun |= odometry.estimator().isPresent();
    if (expectations.isEmpty()) {
      firstFrameNs = frameNs;
      milestone = now;
    }
    expectations.removeIf(
        earlier -> linked.isPresent() || frameNs - earlier.stampNs() > MAX_UNLINKED_NS);
    expectations.add(new TimedPose(frameNs, now));
    if (now.distanceTo(milestone) > STEP_M) {
      pathM += now.distanceTo(milestone);
      milestone = now;
    }
  }

  /** Whether odometry can no longer say where the pose has gone. */
  boolean hasLapsed(long frameNs) {
    boolean hasFailed =
        odometry.restarts() > restarts || (hasRun && odometry.estimator().isEmpty());
    // A floor is announced for the end of a ride, while any other pose is of the floor before it.
    boolean isOutdated =
        isAnnounced() ? frameNs - firstFrameNs > MAX_ANNOUNCED_AGE_NS : odometry.lift().isRiding();
    return hasFailed || isOutdated || pathM > MAX_PATH_M;
  }

  boolean isAnnounced() {
    return expected.source() == Source.ANNOUNCED;
  }

  /** Notes a request for the newest frame, wherever it looks. */
  void onRequest() {
    asked = expectations.getLast().pose();
  }

  /** Compares the newest frame with the remembered view. Returns whether it shows the same. */
  boolean showsSameView(CameraFrame frame) {
    RememberedView view = expected.view().orElse(null);
    if (view == null || frame.stampNs() - firstFrameNs > VIEW_SEARCH_NS) {
      return false;
    }
    if (comparer == null) {
      comparer = new ViewComparer(view, odometry.bestCalibration().camera());
    }
    Se3 mapFromView = expected.mapFromImu().times(odometry.imuFromCamera());
    Optional<Se3> found =
        comparer.confirm(frame.image(), mapFromView.inverse().times(expectations.getLast().pose()));
    // An RMS error is √3 times each axis's σ.
    PoseCovariance error = PoseCovariance.isotropic(view.rmsM(), view.rmsRad()).times(1.0 / 3);
    found.ifPresent(
        pose ->
            proof =
                new Proof(frame.stampNs(), new MapFix(mapFromView.times(pose), error, VIEW_ERROR)));
    return found.isPresent();
  }

  /**
   * Keeps a match at a proved place that came too early for odometry. It and a closely known pose
   * are two witnesses, so it need not wait for a second match.
   */
  void keepUntilOdometry(long frameNs, MapMatch match) {
    if (!isAnnounced() && match.isPrecise() && !match.isSplit()) {
      proof = new Proof(frameNs, match.fix());
    }
  }

  /** Where odometry leads from a frame that has proved the place. */
  Optional<MapFix> provedFix(long frameNs) {
    Proof known = proof;
    if (known == null) {
      return Optional.empty();
    }
    MapFix then = known.fix;
    return carried(new TimedPose(known.frameNs, then.mapFromCamera()), frameNs)
        .map(pose -> new MapFix(pose, then.noise().plus(then.survey()), then.repeating()));
  }

  /** The best guess of {@code mapFromCamera} for the requested frame. */
  Se3 guess(long frameNs) {
    TimedPose match = lastMatch;
    return match == null
        ? asked
        : carried(match, frameNs).orElse(asked.times(expectedFromLastMatch));
  }

  /**
   * Whether the last match was at the place and left no direction free, so that the guess is close.
   */
  boolean hasCloseGuess() {
    return lastMatch != null;
  }

  /** Takes the match made at the guess, if there was one. Returns whether it is at the place. */
  boolean add(long frameNs, @Nullable MapMatch match) {
    boolean isStrong = match != null && (match.isConclusive() || match.isSupported());
    if (match == null || !isAtPlace(match)) {
      isRefuted =
          match != null
              && isStrong
              && reaches(asked, match.fix().mapFromCamera()) > REFUTING_REACHES;
      isProved = false;
      proof = null;
      lastMatch = null;
      pool.clear();
      return false;
    }
    // That a weak match lies at the place means something only if the place is known closely.
    isProved |= isStrong || (!isAnnounced() && pool.add(match, POOLED_SHARE) && match.isPrecise());
    lastMatch = match.isPrecise() ? new TimedPose(frameNs, match.fix().mapFromCamera()) : null;
    expectedFromLastMatch = asked.inverse().times(match.fix().mapFromCamera());
    return true;
  }

  /** Whether a match of the requested frame lies where the box was expected. */
  boolean isAtPlace(MapMatch match) {
    return reaches(asked, match.fix().mapFromCamera()) <= 1;
  }

  /** The same for a pose of the newest frame. */
  boolean isAtPlaceNow(Se3 mapFromCamera) {
    return reaches(expectations.getLast().pose(), mapFromCamera) <= 1;
  }

  boolean isProved() {
    return isProved;
  }

  boolean isRefuted() {
    return isRefuted;
  }

  /** How far two poses lie apart, as a multiple of the reach. */
  private double reaches(Se3 wanted, Se3 measured) {
    return Math.max(
        wanted.distanceTo(measured) / (expected.source().reachM + DRIFT_SHARE * pathM),
        wanted.angleToRad(measured) / (expected.source().reachRad + DRIFT_RAD_PER_M * pathM));
  }

  private Optional<Se3> carried(TimedPose mapFromCamera, long frameNs) {
    return odometry.cameraMotion(mapFromCamera.stampNs(), frameNs).map(mapFromCamera.pose()::times);
  }
}

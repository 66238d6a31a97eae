package nerfvio.estimator.localization;

import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import nerfvio.estimator.geometry.Se3;
import org.jspecify.annotations.Nullable;

/**
 * The corners that agreed with each place in the last few views. Some views match far better than
 * others, so two places are compared only in the views in which both were tried.
 */
final class PlaceVotes {
  private static final int MAX_VIEWS = 12;

  /** A frame from nearly the same pose shows the same patches, so it is no new view. */
  private static final double NEW_VIEW_M = 0.3;

  private static final double NEW_VIEW_RAD = 0.2;

  /** Fewer agreeing corners say nothing. */
  private static final int MIN_INLIERS = 20;

  /** A place that gets this much of another's share is its look-alike. */
  private static final double RIVAL_SHARE = 0.6;

  private final Map<Long, NavigableMap<Long, Vote>> byPlace = new HashMap<>();
  private Se3 odomFromCamera = Se3.IDENTITY;
  private Se3 viewInOdom = Se3.IDENTITY;
  private long view;
  private long frame;

  /** The last is null if the place gave no match by depth. */
  private record Vote(
      long frame, int inliers, int corners, int patches, @Nullable Se3 mapFromViewCamera) {
    static final Vote NONE = new Vote(0, 0, 0, 0, null);

    Vote plus(Vote other) {
      return new Vote(
          0, inliers + other.inliers, corners + other.corners, patches + other.patches, null);
    }

    double share() {
      return inliers / Math.max(1.0, corners);
    }

    boolean isAt(Vote other) {
      return mapFromViewCamera != null
          && other.mapFromViewCamera != null
          && IntegrityMonitor.areWithinTolerance(mapFromViewCamera, other.mapFromViewCamera);
    }
  }

  /** Begins the votes of a new frame, and forgets all places but these. */
  void beginFrame(Se3 newOdomFromCamera, Set<Long> places) {
    frame++;
    odomFromCamera = newOdomFromCamera;
    if (viewInOdom.distanceTo(odomFromCamera) > NEW_VIEW_M
        || viewInOdom.angleToRad(odomFromCamera) > NEW_VIEW_RAD) {
      viewInOdom = odomFromCamera;
      view++;
    }
    byPlace.keySet().retainAll(places);
    byPlace.values().forEach(votes -> votes.headMap(view - MAX_VIEWS, true).clear());
  }

  void add(long place, Optional<MapMatch> match) {
    Vote vote =
        match
            .flatMap(found -> found.depth().map(depth -> vote(found, depth)))
            .orElse(new Vote(frame, 0, 0, 0, null));
    votes(place).put(view, vote);
  }

  /** The number of the frame in which a place was last tried; 0 if it never was. */
  long lastTried(long place) {
    return votes(place).isEmpty() ? 0 : votes(place).lastEntry().getValue().frame;
  }

  double share(long place) {
    return sum(place, votes(place).keySet()).share();
  }

  /**
   * Whether at least so many of the newest views support a place. Older ones may have been bare.
   */
  boolean supports(long place, double leastShare, int leastViews) {
    return votes(place).keySet().stream()
        .map(oldest -> votes(place).tailMap(oldest).keySet())
        .filter(views -> views.size() >= leastViews)
        .map(views -> sum(place, views))
        .anyMatch(
            sum ->
                sum.inliers >= MIN_INLIERS
                    && sum.share()
                        >= DepthSupport.leastShare(leastShare, sum.corners, sum.patches));
  }

  /** Whether the rival agrees clearly worse than the place, or has turned out to be that place. */
  boolean beats(long place, long rival) {
    NavigableMap<Long, Vote> common = new TreeMap<>(votes(place));
    common.keySet().retainAll(votes(rival).keySet());
    if (common.isEmpty()) {
      return false;
    }
    Vote own = sum(place, common.keySet());
    return common
            .lastEntry()
            .getValue()
            .isAt(votes(rival).getOrDefault(common.lastKey(), Vote.NONE))
        || (own.inliers >= MIN_INLIERS
            && sum(rival, common.keySet()).share() < RIVAL_SHARE * own.share());
  }

  private Vote vote(MapMatch match, DepthSupport depth) {
    return new Vote(
        frame,
        depth.agreeingCorners(),
        depth.corners(),
        depth.patches(),
        match.fix().mapFromCamera().times(odomFromCamera.inverse()).times(viewInOdom));
  }

  private Vote sum(long place, Set<Long> views) {
    return views.stream()
        .map(each -> votes(place).getOrDefault(each, Vote.NONE))
        .reduce(Vote.NONE, Vote::plus);
  }

  private NavigableMap<Long, Vote> votes(long place) {
    return byPlace.computeIfAbsent(place, id -> new TreeMap<>());
  }
}

package nerfvio.estimator.localization;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.place.PlaceSearch.Place;

/**
 * Gathers evidence along odometry until only one place fits. The shape of the stretch gives a few
 * contenders. They are matched to the searched frames, and the patches that agree are their votes.
 * Shape alone never decides, since an unmapped room may have the shape of a mapped one.
 */
final class StretchLocator {
  /** A place contends unless the best one's score leads by this many voxels, and by this share. */
  private static final double LEAD_VOXELS = 20;

  private static final double LEAD_SHARE = 0.1;
  private static final double MIN_FIT = 0.4;

  /** With more contenders the stretch is too short to tell, and no render is spent on them. */
  private static final int MAX_CONTENDERS = 12;

  /** The share of its votes that a place must win. A like rack or corridor gets up to 0.15. */
  private static final double VOTE_SHARE = 0.3;

  /** A stretch that fits this well over about 25 m² of wall needs less from the texture. */
  private static final double LONG_VOXELS = 600;

  private static final double LONG_FIT = 0.8;
  private static final double LONG_VOTE_SHARE = 0.18;
  private static final int LONG_VIEWS = 3;

  /**
   * The next few places, down to this share of the best score, cannot win but are tried too. One of
   * them may be a twin in which only a door or a trolley stands differently.
   */
  private static final int RUNNERS_UP = 4;

  private static final double RUNNER_UP_SHARE = 0.7;

  private static final int TRIED_PER_FRAME = 4;

  /** After a longer pause, the places and their votes are those of another stretch. */
  private static final int MAX_SCANS_BETWEEN_SEARCHES = 16;

  private static final long NO_PLACE = -1;

  private final PlaceSearch search;
  private final PlaceVotes votes = new PlaceVotes();
  private long breaks;
  private long winner = NO_PLACE;
  private int stepsWon;
  private long scansSinceSearch;

  StretchLocator(PlaceSearch search) {
    this.search = search;
  }

  /** Takes every scan, also while the box is localized, so that a stretch is there when needed. */
  void add(PosedScan scan) {
    if (scan.breaks() != breaks) {
      breaks = scan.breaks();
      search.clear();
    }
    if (++scansSinceSearch == MAX_SCANS_BETWEEN_SEARCHES) {
      search.forgetPlaces();
    }
    search.add(scan.odomFromCamera(), scan.scan().pointsInCamera());
  }

  /** Whether the scans so far show enough to search by. */
  boolean isReady() {
    return search.hasStretch();
  }

  /** Searches on with the scan that was added last, and gives a match once one place is left. */
  Optional<MapMatch> search(Matcher.Frame frame, Se3 odomFromCamera) {
    scansSinceSearch = 0;
    List<Place> places = search.step();
    votes.beginFrame(odomFromCamera, places.stream().map(Place::id).collect(Collectors.toSet()));
    List<Place> contenders = contenders(places);
    List<Place> runnersUp = runnersUp(places, contenders);
    Map<Long, MapMatch> matches = new HashMap<>();
    for (Place place : toTry(contenders, runnersUp)) {
      Optional<MapMatch> match =
          frame.around(place.mapFromOdom().times(odomFromCamera), MapMatch.STRETCH);
      votes.add(place.id(), match);
      match.ifPresent(found -> matches.put(place.id(), found));
    }
    if (contenders.stream().noneMatch(place -> place.id() == winner && wins(place, contenders))) {
      stepsWon = 0;
      winner =
          contenders.stream()
              .filter(place -> wins(place, contenders))
              .mapToLong(Place::id)
              .findFirst()
              .orElse(NO_PLACE);
    }
    stepsWon++;
    // A rival may lie in any block, so the winner must outlast a sweep of them all.
    return Optional.ofNullable(matches.get(winner))
        .filter(match -> stepsWon >= search.stepsPerSweep())
        .filter(match -> runnersUp.stream().noneMatch(this::mayBeATwin))
        .filter(match -> match.depth().isPresent() && match.isPrecise());
  }

  private static List<Place> contenders(List<Place> places) {
    if (places.isEmpty() || places.get(0).fit() < MIN_FIT) {
      return List.of();
    }
    double best = places.get(0).score();
    double least = best - Math.max(LEAD_VOXELS, LEAD_SHARE * best);
    List<Place> contenders = places.stream().filter(place -> place.score() >= least).toList();
    return contenders.size() > MAX_CONTENDERS ? List.of() : contenders;
  }

  /** A place that its texture supports stays a runner-up, however far its score falls. */
  private List<Place> runnersUp(List<Place> places, List<Place> contenders) {
    if (contenders.isEmpty()) {
      return List.of();
    }
    List<Place> rest = places.subList(contenders.size(), places.size());
    return Stream.concat(
            rest.stream()
                .limit(RUNNERS_UP)
                .filter(place -> place.score() >= RUNNER_UP_SHARE * places.get(0).score()),
            rest.stream().filter(place -> votes.share(place.id()) >= VOTE_SHARE))
        .distinct()
        .toList();
  }

  /**
   * Whether a runner-up is untried, or has texture that would support it and rival the winner's.
   */
  private boolean mayBeATwin(Place place) {
    return votes.lastTried(place.id()) == 0
        || (votes.share(place.id()) >= VOTE_SHARE && !votes.beats(winner, place.id()));
  }

  /** The favourite, with which all are compared, and those that have waited longest. */
  private List<Place> toTry(List<Place> contenders, List<Place> runnersUp) {
    Optional<Place> favourite =
        contenders.stream()
            .max(
                Comparator.<Place, Boolean>comparing(place -> place.id() == winner)
                    .thenComparingDouble(place -> votes.share(place.id())));
    return Stream.concat(
            favourite.stream(),
            Stream.concat(contenders.stream(), runnersUp.stream())
                .sorted(Comparator.comparingLong(place -> votes.lastTried(place.id()))))
        .distinct()
        .limit(TRIED_PER_FRAME)
        .toList();
  }

  private boolean wins(Place place, List<Place> contenders) {
    boolean isLong = place.score() >= LONG_VOXELS && place.fit() >= LONG_FIT;
    return (votes.supports(place.id(), VOTE_SHARE, 1)
            || (isLong && votes.supports(place.id(), LONG_VOTE_SHARE, LONG_VIEWS)))
        && contenders.stream()
            .allMatch(other -> other.id() == place.id() || votes.beats(place.id(), other.id()));
  }
}

package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Answers a request by matching its frame to renders of the map: at the request's guess, or in a
 * search at the proposers' guesses.
 */
public final class MapLocator implements FixSource {
  /** The largest error that a user's hint is assumed to have. */
  private static final double HINT_REACH_M = 1.5;

  /** So many searches by the stretch follow each search by the image. */
  private static final int STRETCH_SEARCHES = 3;

  private final Camera camera;
  private final Matcher matcher;
  private final List<PoseProposer> proposers;

  private final Optional<StretchLocator> stretch;
  private int stretchSearchesLeft;

  /** A locator that searches by the image alone. */
  public MapLocator(Camera camera, Matcher matcher, List<PoseProposer> proposers) {
    this(camera, matcher, proposers, Optional.empty());
  }

  public MapLocator(
      Camera camera, Matcher matcher, List<PoseProposer> proposers, Optional<PlaceSearch> places) {
    stretch = places.map(StretchLocator::new);
    this.camera = camera;
    this.matcher = matcher;
    this.proposers = proposers;
  }

  public Camera camera() {
    return camera;
  }

  @Override
  public Optional<MapMatch> answer(FixRequest request) {
    stretch.ifPresent(locator -> request.scan().ifPresent(locator::add));
    // A box that is being tracked searches seldom, and then by the image, which needs no sweep.
    stretchSearchesLeft = request.effort() == FixRequest.Effort.TRACK ? 0 : stretchSearchesLeft;
    return switch (request.effort()) {
      case TRACK ->
          request.isSparing()
              ? frame(request).nearSparingly(guess(request), "prediction")
              : frame(request).near(guess(request), "prediction");
      case ALIGN -> frame(request).around(guess(request), "prediction");
      case SEARCH -> search(request);
    };
  }

  Matcher.Frame frame(FixRequest request) {
    GreyImage image = request.frame().image();
    return request
        .scan()
        .map(posed -> matcher.frame(image, posed.scan()))
        .orElseGet(() -> matcher.frame(image));
  }

  /** Searches by the image and by the stretch in turn, since both at once would answer too late. */
  private Optional<MapMatch> search(FixRequest request) {
    PosedScan scan = request.scan().orElse(null);
    if (scan == null
        || request.guess().isPresent()
        || stretchSearchesLeft == 0
        || stretch.filter(StretchLocator::isReady).isEmpty()) {
      stretchSearchesLeft = STRETCH_SEARCHES;
      return search(request.frame().image(), request.guess());
    }
    stretchSearchesLeft--;
    return stretch.orElseThrow().search(frame(request), scan.odomFromCamera());
  }

  private static Se3 guess(FixRequest request) {
    return request
        .guess()
        .orElseThrow(() -> new BadInputException("only a search can do without a guess"));
  }

  /**
   * Searches the whole map for a conclusive, unambiguous match. The hint is tried first, and then
   * each proposer until one gives a conclusive match.
   */
  public Optional<MapMatch> search(GreyImage image, Optional<Se3> hint) {
    Matcher.Frame frame = matcher.frame(image);
    Optional<MapMatch> hinted =
        hint.flatMap(guess -> frame.around(guess, MapMatch.HINT)).filter(MapMatch::isConclusive);
    if (hinted.isPresent()) {
      return hinted;
    }
    // A match at a similar place counts as a rival even if it is inconclusive or another
    // proposer's.
    List<MapMatch> matches = new ArrayList<>();
    for (PoseProposer proposer : proposers) {
      List<Se3> guesses = proposer.propose(image, camera);
      if (hint.isEmpty() && proposer.findsTwins(image, camera)) {
        return Optional.empty();
      }
      for (Se3 guess : guesses) {
        frame.around(guess, proposer.name()).ifPresent(matches::add);
        if (hint.isEmpty() && MapMatch.leaveNoWinner(matches)) {
          return Optional.empty();
        }
      }
      if (matches.stream().anyMatch(MapMatch::isConclusive)) {
        for (Se3 guess : proposer.proposeRivals(image, camera)) {
          frame.around(guess, proposer.name()).ifPresent(matches::add);
        }
      }
      List<MapMatch> eligible = hint.map(guess -> near(guess, matches)).orElse(matches);
      if (eligible.stream().anyMatch(MapMatch::isConclusive)) {
        return bestUnambiguous(eligible);
      }
    }
    return bestUnambiguous(matches);
  }

  /**
   * The matches near the hint. A hint too rough to align from can still choose between similar
   * places.
   */
  private static List<MapMatch> near(Se3 hint, List<MapMatch> matches) {
    return matches.stream()
        .filter(match -> match.fix().mapFromCamera().distanceTo(hint) < HINT_REACH_M)
        .map(match -> match.withOrigin(MapMatch.HINT))
        .toList();
  }

  private static Optional<MapMatch> bestUnambiguous(List<MapMatch> matches) {
    return matches.stream()
        .filter(MapMatch::isConclusive)
        .max(Comparator.comparingDouble(MapMatch::backgroundAgreement))
        .filter(best -> matches.stream().noneMatch(best::isRivalledBy));
  }
}

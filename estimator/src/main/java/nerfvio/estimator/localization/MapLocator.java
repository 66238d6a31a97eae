package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/** Answers requests by rendering the map. */
public final class MapLocator implements FixSource {
  /** How far off a place may be that a user has pointed at. */
  private static final double HINT_REACH_M = 1.5;

  private final Camera camera;
  private final Matcher matcher;
  private final List<PoseProposer> proposers;

  public MapLocator(Camera camera, Matcher matcher, List<PoseProposer> proposers) {
    this.camera = camera;
    this.matcher = matcher;
    this.proposers = proposers;
  }

  public Camera camera() {
    return camera;
  }

  @Override
  public Optional<MapMatch> answer(FixRequest request) {
    GreyImage image = request.frame().image();
    return switch (request.effort()) {
      case TRACK -> matcher.frame(image).near(guess(request), "prediction");
      case ALIGN -> matcher.frame(image).around(guess(request), "prediction");
      case SEARCH -> search(image, request.guess());
    };
  }

  private static Se3 guess(FixRequest request) {
    return request
        .guess()
        .orElseThrow(() -> new BadInputException("only a search can do without a guess"));
  }

  /** A conclusive match: from the hint if there is one, else from the first proposer with any. */
  public Optional<MapMatch> search(GreyImage image, Optional<Se3> hint) {
    Matcher.Frame frame = matcher.frame(image);
    Optional<MapMatch> hinted =
        hint.flatMap(guess -> frame.around(guess, MapMatch.HINT)).filter(MapMatch::isConclusive);
    if (hinted.isPresent()) {
      return hinted;
    }
    // A look-alike is a rival even if it just fails to be conclusive, and whoever proposed it.
    List<MapMatch> matches = new ArrayList<>();
    for (PoseProposer proposer : proposers) {
      for (Se3 guess : proposer.propose(image, camera)) {
        frame.around(guess, proposer.name()).ifPresent(matches::add);
      }
      List<MapMatch> eligible = hint.map(guess -> near(guess, matches)).orElse(matches);
      if (eligible.stream().anyMatch(MapMatch::isConclusive)) {
        return unrivalled(eligible);
      }
    }
    return unrivalled(matches);
  }

  /** A hint that is too rough to align from still tells look-alikes apart. */
  private static List<MapMatch> near(Se3 hint, List<MapMatch> matches) {
    return matches.stream()
        .filter(match -> match.fix().mapFromCamera().distanceTo(hint) < HINT_REACH_M)
        .map(MapMatch::asHinted)
        .toList();
  }

  private static Optional<MapMatch> unrivalled(List<MapMatch> matches) {
    return matches.stream()
        .filter(MapMatch::isConclusive)
        .max(Comparator.comparingDouble(MapMatch::backgroundAgreement))
        .filter(best -> matches.stream().noneMatch(best::isRivalledBy));
  }
}

package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import nerfvio.estimator.localization.TagView.Seen;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagDetector;
import nerfvio.estimator.tag.TagLedger;
import nerfvio.estimator.tag.TagVerdict;

/**
 * Adds a map's tags to a locator. A tag only chooses among places: the rest of the view must match
 * the map there, and the pose of that match must put the tag where the survey saw it.
 */
public final class TagLocator implements FixSource {
  private static final long CHECK_PERIOD_NS = Nanos.ofSeconds(0.5);

  /** Each costs an alignment. */
  private static final int MAX_TRIED_TAGS = 3;

  /** A nearer match is of the same place, in which the tag has moved with what it hangs on. */
  private static final double OTHER_PLACE_M = 1;

  private final MapLocator locator;
  private final Map<Integer, Tag> tags;
  private final TagLedger ledger;
  private final TagDetector detector = new TagDetector();
  private final PlaceSupport support = new PlaceSupport();
  private long checkDueNs = Long.MIN_VALUE;

  public TagLocator(MapLocator locator, List<Tag> tags, TagLedger ledger) {
    this.locator = locator;
    this.tags = tags.stream().collect(Collectors.toMap(Tag::id, tag -> tag));
    this.ledger = ledger;
  }

  @Override
  public Optional<? extends FixResponse> answer(FixRequest request) {
    support.onRequest(request.frame().stampNs());
    if (request.effort() == FixRequest.Effort.SEARCH) {
      return search(view(request));
    }
    return locator
        .answer(request)
        .map(match -> isCheckDue(request, match) ? check(request, match) : match);
  }

  private TagView view(FixRequest request) {
    return new TagView(locator, request, detector.detect(request.frame().image()), tags, ledger);
  }

  /**
   * The search by looks runs too, since it may show that a tag hangs in a place that is only
   * similar.
   */
  private Optional<MapMatch> search(TagView view) {
    Optional<MapMatch> byLooks = locator.answer(view.erased());
    List<MapMatch> places = new ArrayList<>(byLooks.stream().toList());
    Map<Seen, MapMatch> around = new LinkedHashMap<>();
    int tried = 0;
    for (Seen seen : view.believed()) {
      if (places.stream().noneMatch(place -> view.isInPlace(seen, place))
          && tried++ < MAX_TRIED_TAGS) {
        view.matchAround(seen).ifPresent(match -> around.put(seen, match));
        Optional.ofNullable(around.get(seen))
            .filter(match -> view.isInPlace(seen, match))
            .filter(match -> places.stream().allMatch(place -> areApart(place, match)))
            .ifPresent(places::add);
      }
    }
    Optional<MapMatch> chosen = choose(view, byLooks, places);
    chosen.ifPresent(
        match -> support.restart(byLooks.isPresent() && !match.origin().equals(MapMatch.TAG)));
    for (Seen seen : view.believed()) {
      Optional<MapMatch> judge =
          chosen.filter(TagView::canJudge).or(() -> Optional.ofNullable(around.get(seen)));
      if (chosen.filter(match -> view.isInPlace(seen, match)).isPresent()) {
        confirm(seen.tag());
      } else if (places.stream().anyMatch(place -> view.isInPlace(seen, place))) {
        ledger.note(seen.tag(), TagVerdict.CONTRADICTED);
      } else if (judge.filter(match -> view.isOffPlace(seen, match)).isPresent()) {
        ledger.note(seen.tag(), view.displacement(seen, judge.orElseThrow()));
      } else if (chosen.isEmpty()) {
        ledger.note(seen.tag(), TagVerdict.UNCONFIRMED);
      }
    }
    return chosen.map(
        match ->
            isRankedAboveTags(match) || view.inPlace(match).isEmpty()
                ? match
                : match.withOrigin(MapMatch.TAG));
  }

  private static boolean isRankedAboveTags(MapMatch match) {
    return match.origin().equals(MapMatch.HINT) || match.origin().equals(MapMatch.STRETCH);
  }

  /**
   * A hint, a stretch and a view that no tag's place rivals all outrank the tags. Otherwise one
   * place must have more tags than any other.
   */
  private static Optional<MapMatch> choose(
      TagView view, Optional<MapMatch> byLooks, List<MapMatch> places) {
    if (byLooks
        .filter(match -> isRankedAboveTags(match) || places.stream().noneMatch(match::isRivalledBy))
        .isPresent()) {
      return byLooks;
    }
    int most = places.stream().mapToInt(place -> view.inPlace(place).size()).max().orElse(0);
    List<MapMatch> best =
        places.stream().filter(place -> view.inPlace(place).size() == most).toList();
    return best.size() == 1 ? Optional.of(best.get(0)) : Optional.empty();
  }

  /**
   * An alignment may be trying a rival place, so it judges tags only while the place has no
   * support.
   */
  private boolean isCheckDue(FixRequest request, MapMatch match) {
    return request.frame().stampNs() >= checkDueNs
        && TagView.canJudge(match)
        && (request.effort() == FixRequest.Effort.TRACK || support.isBroken());
  }

  /**
   * Compares the tags in view with a tracked pose. Returns its match, or the place's refutation.
   */
  private FixResponse check(FixRequest request, MapMatch match) {
    checkDueNs = request.frame().stampNs() + CHECK_PERIOD_NS;
    TagView view = view(request);
    view.inPlace(match).forEach(seen -> confirm(seen.tag()));
    List<Seen> moved =
        view.believed().stream()
            .filter(seen -> view.isOffPlace(seen, match))
            .limit(MAX_TRIED_TAGS)
            .toList();
    for (Seen seen : moved) {
      boolean namesOtherPlace =
          view.matchAround(seen)
              .filter(other -> view.isInPlace(seen, other) && areApart(match, other))
              .isPresent();
      if (!namesOtherPlace) {
        ledger.note(seen.tag(), view.displacement(seen, match));
      } else if (!keepsPlaceAgainst(seen.tag())) {
        support.restart(false);
        return new Refutation(match.fix());
      }
    }
    return match;
  }

  private boolean keepsPlaceAgainst(Tag objector) {
    PlaceSupport.Ruling ruling = support.ruleOn(objector);
    if (ruling != PlaceSupport.Ruling.DROP_PLACE) {
      ledger.note(objector, TagVerdict.CONTRADICTED);
    }
    if (ruling == PlaceSupport.Ruling.DROP_BOTH) {
      support.soleTag().ifPresent(tag -> ledger.note(tag, TagVerdict.CONTRADICTED));
    }
    return ruling == PlaceSupport.Ruling.KEEP_PLACE;
  }

  private void confirm(Tag tag) {
    support.add(tag);
    ledger.note(tag, TagVerdict.CONFIRMED);
  }

  private static boolean areApart(MapMatch a, MapMatch b) {
    return a.fix().mapFromCamera().distanceTo(b.fix().mapFromCamera()) > OTHER_PLACE_M;
  }
}

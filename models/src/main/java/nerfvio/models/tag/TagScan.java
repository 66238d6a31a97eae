package nerfvio.models.tag;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagDetector;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.models.survey.Subsample;

/**
 * Finds the tags in a survey's views. It reads a few views a metre, and more only beside those that
 * show a tag, so a survey with no tags costs little.
 */
final class TagScan {
  /** A tag stays in a walker's view for a metre or more. */
  private static final double SPACING_M = 0.6;

  /** A rotation counts as the distance by which it moves a point this far ahead. */
  private static final double LOOK_AHEAD_M = 1;

  /** The views that are read between two of the first, if one of those shows a tag. */
  private static final int VIEWS_BETWEEN = 3;

  /** A tag that has this many sightings calls for no more views. */
  private static final int ENOUGH_SIGHTINGS = 16;

  private final TagDetector detector = new TagDetector();
  private final SortedMap<Integer, List<Seen>> byId = new TreeMap<>();

  /** A tag in one view. */
  record Seen(SurveyView view, TagSighting sighting) {
    Tag.Observation from(Se3 mapFromCamera) {
      return new Tag.Observation(sighting, view.camera(), mapFromCamera);
    }

    Tag.Observation asSurveyed() {
      return from(view.mapFromCamera());
    }
  }

  private TagScan() {}

  /** Returns the sightings of each id. */
  static SortedMap<Integer, List<Seen>> of(List<SurveyView> views) {
    TagScan scan = new TagScan();
    int last = 0;
    boolean lastNeedsMore = scan.read(views.get(0));
    for (int next = 1; next < views.size(); next++) {
      if (next == views.size() - 1 || isDue(views, last, next)) {
        boolean needsMore = scan.read(views.get(next));
        if (needsMore || lastNeedsMore) {
          Subsample.middles(views.subList(last + 1, next), VIEWS_BETWEEN).forEach(scan::read);
        }
        last = next;
        lastNeedsMore = needsMore;
      }
    }
    return scan.byId;
  }

  /** A view with depth takes longer to read, so it leaves its turn to a next one that has none. */
  private static boolean isDue(List<SurveyView> views, int last, int next) {
    Se3 from = views.get(last).mapFromCamera();
    Se3 to = views.get(next).mapFromCamera();
    return from.distanceTo(to) + LOOK_AHEAD_M * from.angleToRad(to) > SPACING_M
        && (!views.get(next).hasRange() || views.get(next + 1).hasRange());
  }

  /** Returns whether the view shows a tag that needs more sightings. */
  private boolean read(SurveyView view) {
    List<TagSighting> sightings =
        view.load().map(pixels -> detector.detect(pixels.image())).orElse(List.of());
    boolean needsMore = false;
    for (TagSighting sighting : sightings) {
      List<Seen> all = byId.computeIfAbsent(sighting.id(), id -> new ArrayList<>());
      all.add(new Seen(view, sighting));
      needsMore |= all.size() < ENOUGH_SIGHTINGS;
    }
    return needsMore;
  }
}

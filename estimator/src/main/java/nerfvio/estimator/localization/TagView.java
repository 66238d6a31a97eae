package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagEraser;
import nerfvio.estimator.tag.TagLedger;
import nerfvio.estimator.tag.TagSighting;
import nerfvio.estimator.tag.TagVerdict;
import org.jspecify.annotations.Nullable;

/** One request's frame, with the believed tags that it shows. */
final class TagView {
  /** A tag is at its place if its corners are off by less than this, or this share of its side. */
  private static final double IN_PLACE_PX = 2;

  private static final double IN_PLACE_SIDES = 0.06;

  /**
   * A tag that is off by fewer such tolerances gets no verdict, since the pose may be the cause.
   */
  private static final double OFF_TOLERANCES = 3;

  /** No error of a pose or a calibration explains a displacement of so many sides. */
  private static final double FAR_SIDES = 3;

  private final MapLocator locator;
  private final FixRequest request;
  private final List<TagSighting> sightings;
  private final List<Seen> believed;
  private @Nullable FixRequest erased;

  /** A mapped tag, and where the frame shows it. */
  record Seen(Tag tag, TagSighting sighting) {}

  /** Tells the ledger of any tag that the frame shows twice. */
  TagView(
      MapLocator locator,
      FixRequest request,
      List<TagSighting> sightings,
      Map<Integer, Tag> tags,
      TagLedger ledger) {
    this.locator = locator;
    this.request = request;
    this.sightings = sightings;
    List<Seen> single = new ArrayList<>();
    for (TagSighting sighting : sightings) {
      Tag tag = tags.get(sighting.id());
      if (tag == null || !ledger.isBelieved(tag)) {
        continue;
      }
      if (sightings.stream().filter(other -> other.id() == tag.id()).count() > 1) {
        ledger.note(tag, TagVerdict.DUPLICATED);
      } else {
        single.add(new Seen(tag, sighting));
      }
    }
    single.sort(Comparator.comparingDouble(seen -> -seen.sighting.sidePx()));
    believed = List.copyOf(single);
  }

  /** The largest comes first. */
  List<Seen> believed() {
    return believed;
  }

  /** The request, with every tag painted over. */
  FixRequest erased() {
    if (erased == null) {
      CameraFrame frame = request.frame();
      GreyImage image =
          sightings.isEmpty() ? frame.image() : TagEraser.without(frame.image(), sightings);
      erased =
          new FixRequest(
              new CameraFrame(frame.stampNs(), image, frame.depth()),
              request.effort(),
              request.guess(),
              request.scan());
    }
    return erased;
  }

  /**
   * Matches the rest of the view to the map, from where the tag puts the camera. The tag may be off
   * its place in the result, since the match follows the surroundings.
   */
  Optional<MapMatch> matchAround(Seen seen) {
    Matcher.Frame frame = locator.frame(erased());
    return seen.tag.mapFromCameras(seen.sighting, locator.camera()).stream()
        .flatMap(guess -> frame.around(guess, MapMatch.TAG).filter(TagView::canJudge).stream())
        .findFirst();
  }

  static boolean canJudge(MapMatch match) {
    return match.isPrecise() && (match.isConclusiveByImage() || match.isSupported());
  }

  boolean isInPlace(Seen seen, MapMatch match) {
    return tolerancesOff(seen, match) < 1;
  }

  boolean isOffPlace(Seen seen, MapMatch match) {
    return tolerancesOff(seen, match) > OFF_TOLERANCES;
  }

  /** The verdict on a tag that is off its place, by how far from it the match puts the tag. */
  TagVerdict displacement(Seen seen, MapMatch match) {
    Vec3 mappedM = seen.tag.positionM();
    boolean isFar =
        seen.tag.mapFromCameras(seen.sighting, locator.camera()).stream()
            .map(byTag -> match.fix().mapFromCamera().apply(byTag.inverse().apply(mappedM)))
            .anyMatch(nowM -> nowM.minus(mappedM).norm() > FAR_SIDES * seen.tag.sideM());
    return isFar ? TagVerdict.MOVED : TagVerdict.SHIFTED;
  }

  /** The believed tags that are at their places if the match is right. */
  List<Seen> inPlace(MapMatch match) {
    return believed.stream().filter(seen -> isInPlace(seen, match)).toList();
  }

  private double tolerancesOff(Seen seen, MapMatch match) {
    Tag.Observation view =
        new Tag.Observation(seen.sighting, locator.camera(), match.fix().mapFromCamera());
    return seen.tag.errorPx(view) / Math.max(IN_PLACE_PX, IN_PLACE_SIDES * seen.sighting.sidePx());
  }
}

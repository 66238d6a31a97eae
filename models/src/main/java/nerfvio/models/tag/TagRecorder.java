package nerfvio.models.tag;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tag.Tag;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;
import nerfvio.models.survey.Subsample;
import nerfvio.models.tag.TagScan.Seen;

/** Records the tags of a map's newest survey in its tiles. */
public final class TagRecorder {
  /** Each of these views costs a fix. */
  private static final int VIEWS_PER_TAG = 8;

  /** Only views that show a tag at this share of its largest size or more measure its place. */
  private static final double MIN_SIZE_SHARE = 0.5;

  private static final double MAX_ERROR_PX = 2;

  private final Function<SurveyView, Optional<Se3>> locate;
  private final IdentityHashMap<SurveyView, Se3> located = new IdentityHashMap<>();

  private TagRecorder(Function<SurveyView, Optional<Se3>> locate) {
    this.locate = locate;
  }

  /**
   * The map with the tags that the views show. A tile that has none gets no section.
   *
   * @param locate matches a view to the map, from its surveyed pose, and gives {@code
   *     mapFromCamera}. The build may have refined the poses, and a tag must agree with the map.
   * @param unplaced is told the id of each tag that was seen too briefly to be recorded
   */
  public static SiteMap withTags(
      SiteMap map,
      List<SurveyView> views,
      Function<SurveyView, Optional<Se3>> locate,
      IntConsumer unplaced) {
    if (views.isEmpty()) {
      return map;
    }
    TagRecorder recorder = new TagRecorder(locate);
    List<Tile> tiles = new ArrayList<>(map.tiles());
    TagScan.of(views)
        .forEach(
            (id, all) -> {
              List<Seen> largestFirst =
                  all.stream()
                      .sorted(Comparator.comparingDouble(seen -> -seen.sighting().sidePx()))
                      .toList();
              Optional<Tag> rough = roughPlace(largestFirst);
              int index = nearestTile(tiles, largestFirst.get(0).view().mapFromCamera());
              if (rough.isPresent() && !all.stream().allMatch(seen -> isOf(rough.get(), seen))) {
                tiles.set(index, with(tiles.get(index), List.of(), List.of(id)));
                return;
              }
              rough
                  .flatMap(tag -> recorder.measure(all, largestFirst.get(0).sighting().sidePx()))
                  .ifPresentOrElse(
                      tag -> tiles.set(index, with(tiles.get(index), List.of(tag), List.of())),
                      () -> unplaced.accept(id));
            });
    return new SiteMap(List.copyOf(tiles), map.learned());
  }

  /** A place that two of the sightings give. Those of two copies of a tag give no square. */
  private static Optional<Tag> roughPlace(List<Seen> largestFirst) {
    for (int second = 1; second < largestFirst.size(); second++) {
      for (int first = 0; first < second; first++) {
        List<Tag.Observation> pair =
            List.of(largestFirst.get(first).asSurveyed(), largestFirst.get(second).asSurveyed());
        Optional<Tag> tag = Tag.triangulate(pair).filter(found -> fits(found, pair));
        if (tag.isPresent()) {
          return tag;
        }
      }
    }
    return Optional.empty();
  }

  private static boolean fits(Tag tag, List<Tag.Observation> views) {
    return views.stream().allMatch(view -> tag.errorPx(view) < MAX_ERROR_PX);
  }

  private static boolean isOf(Tag tag, Seen seen) {
    return tag.errorPx(seen.asSurveyed()) < SiteTags.SAME_PLACE_SIDES * seen.sighting().sidePx();
  }

  /** Triangulates from views that are spread over the survey, and drops those that do not fit. */
  private Optional<Tag> measure(List<Seen> all, double largestPx) {
    List<Seen> near =
        all.stream().filter(seen -> seen.sighting().sidePx() > MIN_SIZE_SHARE * largestPx).toList();
    List<Tag.Observation> views = new ArrayList<>();
    for (Seen seen : Subsample.middles(near.size() < VIEWS_PER_TAG ? all : near, VIEWS_PER_TAG)) {
      views.add(
          seen.from(
              located.computeIfAbsent(
                  seen.view(), view -> locate.apply(view).orElse(view.mapFromCamera()))));
    }
    Optional<Tag> tag = Tag.triangulate(views);
    while (tag.isPresent() && !fits(tag.get(), views)) {
      views.remove(Collections.max(views, Comparator.comparingDouble(tag.get()::errorPx)));
      tag = Tag.triangulate(views);
    }
    return tag;
  }

  /** The index of the newest survey's tile that has a keyframe nearest to the camera. */
  private static int nearestTile(List<Tile> tiles, Se3 mapFromCamera) {
    return IntStream.range(0, tiles.size())
        .boxed()
        .min(
            Comparator.<Integer>comparingInt(i -> -tiles.get(i).survey())
                .thenComparingDouble(
                    i ->
                        tiles.get(i).mapFromCameras().stream()
                            .mapToDouble(mapFromCamera::distanceTo)
                            .min()
                            .orElseThrow()))
        .orElseThrow();
  }

  private static Tile with(Tile tile, List<Tag> inMap, List<Integer> ambiguousIds) {
    TileTags before = TileTags.of(tile);
    Stream<Tag> added = inMap.stream().map(tag -> tag.movedBy(tile.mapFromTile().inverse()));
    TileTags after =
        new TileTags(
            Stream.concat(before.tags().stream(), added).toList(),
            Stream.concat(before.ambiguousIds().stream(), ambiguousIds.stream()).toList());
    Stream<TileSection> others =
        tile.sections().stream().filter(section -> !section.name().equals(TileTags.SECTION));
    return new Tile(
        tile.mapFromTile(),
        tile.survey(),
        tile.source(),
        tile.proposers(),
        Stream.concat(others, Stream.of(after)).toList(),
        tile.summary());
  }
}

package nerfvio.models.tag;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import nerfvio.estimator.tag.Tag;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/**
 * A map's tags, in the map's frame and in the order of their ids.
 *
 * @param tags those that have one place
 * @param ambiguousIds of tags that one survey, or two, saw at different places
 */
public record SiteTags(List<Tag> tags, List<Integer> ambiguousIds) {
  /** Sightings further apart than this many sides are of two places, and not of a poor pose. */
  static final double SAME_PLACE_SIDES = 1;

  /** Gathers the tiles' tags. If two surveys agree on a tag, the later one gives its place. */
  public static SiteTags of(SiteMap map) {
    SortedMap<Integer, Tag> tags = new TreeMap<>();
    SortedSet<Integer> ambiguousIds = new TreeSet<>();
    for (Tile tile : map.tiles().stream().sorted(Comparator.comparingInt(Tile::survey)).toList()) {
      TileTags own = TileTags.of(tile);
      ambiguousIds.addAll(own.ambiguousIds());
      for (Tag inTile : own.tags()) {
        // The side keeps its surveyed value, by which a box remembers the tags that it distrusts.
        Tag tag = new Tag(inTile.id(), tile.placement().apply(inTile.mapFromTag()), inTile.sideM());
        Tag earlier = tags.put(tag.id(), tag);
        if (earlier != null
            && earlier.mapFromTag().distanceTo(tag.mapFromTag()) > SAME_PLACE_SIDES * tag.sideM()) {
          ambiguousIds.add(tag.id());
        }
      }
    }
    tags.keySet().removeAll(ambiguousIds);
    return new SiteTags(List.copyOf(tags.values()), List.copyOf(ambiguousIds));
  }

  /** Lines for users, each a name, a colon and a value. */
  public List<String> describe() {
    return Stream.concat(
            tags.stream()
                .map(
                    tag ->
                        String.format(
                            Locale.ROOT,
                            "tag %d: at %.3f, %.3f, %.3f m, %.0f mm wide",
                            tag.id(),
                            tag.positionM().x(),
                            tag.positionM().y(),
                            tag.positionM().z(),
                            1000 * tag.sideM())),
            ambiguousIds.stream()
                .map(
                    id -> "tag " + id + ": not used, since it was surveyed at more than one place"))
        .toList();
  }
}

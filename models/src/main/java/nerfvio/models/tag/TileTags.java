package nerfvio.models.tag;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagFamily;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;

/**
 * The tags that a survey saw from one tile, in the tile's frame.
 *
 * @param ambiguousIds of tags that the survey saw at more than one place
 */
record TileTags(List<Tag> tags, List<Integer> ambiguousIds) implements TileSection {
  static final String SECTION = "TAGS";

  static TileTags of(Tile tile) {
    return (TileTags) tile.section(SECTION).orElse(new TileTags(List.of(), List.of()));
  }

  static TileTags read(ByteBuffer in) {
    List<Tag> tags = new ArrayList<>();
    for (int left = in.getChar(); left > 0; left--) {
      int id = TagFamily.requireId(in.getChar());
      So3 rotation = new So3(in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
      Vec3 positionM = new Vec3(in.getDouble(), in.getDouble(), in.getDouble());
      double sideM = in.getDouble();
      require(
          sideM > 0 && rotation.apply(positionM).times(sideM).isFinite(),
          "a tag's pose or size is invalid");
      tags.add(new Tag(id, new Se3(rotation, positionM), sideM));
    }
    List<Integer> ambiguousIds = new ArrayList<>();
    while (in.hasRemaining()) {
      ambiguousIds.add(TagFamily.requireId(in.getChar()));
    }
    return new TileTags(List.copyOf(tags), List.copyOf(ambiguousIds));
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    out.writeShort(tags.size());
    for (Tag tag : tags) {
      out.writeShort(tag.id());
      So3 q = tag.mapFromTag().rotation();
      Vec3 p = tag.positionM();
      for (double number :
          new double[] {q.x(), q.y(), q.z(), q.w(), p.x(), p.y(), p.z(), tag.sideM()}) {
        out.writeDouble(number);
      }
    }
    for (int id : ambiguousIds) {
      out.writeShort(id);
    }
  }

  @Override
  public String describe() {
    return "tags: "
        + Stream.concat(tags.stream().map(Tag::id), ambiguousIds.stream())
            .sorted()
            .map(String::valueOf)
            .collect(Collectors.joining(", "));
  }
}

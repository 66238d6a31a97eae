package nerfvio.models.map;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.models.field.FieldQuantizer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;
import nerfvio.models.network.Network;
import nerfvio.models.relocalization.Proposers;

/**
 * The part of a map that covers about one room, in a frame of its own.
 *
 * @param survey 0 for the map's first survey, and one more for each that extended it. A learned
 *     tile has the number of its update, from 1.
 */
public record Tile(
    Se3 mapFromTile,
    int survey,
    ContentSource source,
    Proposers proposers,
    List<TileSection> sections,
    Summary summary) {
  /**
   * How a tile was made.
   *
   * @param camera the camera of the tile's first view
   * @param views how many views the survey had; 0 for a scan
   * @param viewpoints the keyframes' {@code tileFromCamera}
   * @param rmsError in grey from 0 to 1, at the end of the training
   */
  public record Summary(Camera camera, int views, List<Se3> viewpoints, double rmsError) {}

  /**
   * The tile's field or mesh. This may take 0.1 s to decode it, so the frame thread must not ask.
   */
  public TileContent content() {
    return source.get();
  }

  /**
   * The transform from the tile's frame to the map's. Unlike {@code mapFromTile}, which is only its
   * rigid part, it includes the scale and bend that control points gave the map.
   */
  public WarpedTransform placement() {
    return new WarpedTransform(
        mapFromTile,
        section(TileWarp.SECTION).map(found -> ((TileWarp) found).warps()).orElse(List.of()));
  }

  public List<Se3> mapFromCameras() {
    return summary.viewpoints.stream().map(placement()::apply).toList();
  }

  Tile ofSurvey(int number) {
    return new Tile(mapFromTile, number, source, proposers, sections, summary);
  }

  Tile movedBy(Se3 newFromOld) {
    return movedBy(WarpedTransform.of(newFromOld));
  }

  Tile movedBy(WarpedTransform newFromOld) {
    WarpedTransform moved = newFromOld.times(placement());
    List<TileSection> others =
        sections.stream().filter(section -> !(section instanceof TileWarp)).toList();
    Tile rigid = new Tile(moved.rigid(), survey, source, proposers, others, summary);
    return moved.warps().isEmpty() ? rigid : rigid.with(new TileWarp(moved.warps()));
  }

  /** The oldest format of the map file that can hold the tile. */
  int format() {
    int ofContent = Math.max(source.format(), proposers.version());
    return section(TileWarp.SECTION).or(() -> section(MovedCubes.SECTION)).isPresent()
        ? Math.max(2, ofContent)
        : ofContent;
  }

  /** A mesh has no other form, so it counts as quantised. */
  boolean isQuantized() {
    return source.isMesh() || source.format() >= FieldSections.CODES.format;
  }

  Tile quantized() {
    if (isQuantized()) {
      return this;
    }
    RadianceField field = FieldQuantizer.quantize((RadianceField) content(), summary.viewpoints);
    return new Tile(mapFromTile, survey, ContentSource.of(field), proposers, sections, summary);
  }

  public List<Network> networks() {
    return Stream.concat(
            Stream.of(proposers.mlp()),
            sections.stream().flatMap(section -> section.networks().stream()))
        .toList();
  }

  public Optional<TileSection> section(String name) {
    return sections.stream().filter(section -> section.name().equals(name)).findFirst();
  }

  /** The section replaces one of the same name. */
  Tile with(TileSection added) {
    Stream<TileSection> others =
        sections.stream().filter(section -> !section.name().equals(added.name()));
    List<TileSection> all = Stream.concat(others, Stream.of(added)).toList();
    return new Tile(mapFromTile, survey, source, proposers, all, summary);
  }
}

package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.field.RadianceField;
import nerfvio.models.network.Network;
import nerfvio.models.relocalization.Proposers;

/**
 * A trained map. Threads share it; each asks for a renderer and proposers of its own.
 *
 * @param tiles the surveyed tiles, which define the frame. Renderers and proposers use these alone.
 * @param learned the tiles that updates have added, the oldest first. Each shows a part of the site
 *     as one trip saw it, in the same frame, and is rendered by itself.
 */
public record SiteMap(List<Tile> tiles, List<Tile> learned) {
  /** A map that has had no update. */
  public SiteMap(List<Tile> tiles) {
    this(tiles, List.of());
  }

  /** Trains a section for one tile. */
  @FunctionalInterface
  public interface SectionTrainer {
    /** The photographs are posed in the map, and may be none. */
    TileSection train(Tile tile, List<SurveyView> photographs, DoubleConsumer progress);
  }

  /** The camera of the survey's first view. */
  public Camera surveyCamera() {
    return tiles.get(0).summary().camera();
  }

  /** The poses of all tiles' keyframes. */
  public List<Se3> mapFromCameras() {
    return tiles.stream().flatMap(tile -> tile.mapFromCameras().stream()).toList();
  }

  /** The pose of the first keyframe. It changes with the map's frame, but not with an update. */
  public Se3 mapFromFirstCamera() {
    Tile first = tiles.get(0);
    return first.placement().apply(first.summary().viewpoints().get(0));
  }

  /** The same map in another frame. */
  public SiteMap movedBy(Se3 newFromOld) {
    return movedBy(WarpedTransform.of(newFromOld));
  }

  /** The same map in another frame, which may also scale and bend it. Nothing is resampled. */
  public SiteMap movedBy(WarpedTransform newFromOld) {
    return new SiteMap(
        tiles.stream().map(tile -> tile.movedBy(newFromOld)).toList(),
        learned.stream().map(tile -> tile.movedBy(newFromOld)).toList());
  }

  /** Whether {@link #quantized} would change nothing. */
  public boolean isQuantized() {
    return tiles.stream().allMatch(Tile::isQuantized);
  }

  /** The same map in the compact form of format 2, in which every new map is built. */
  public SiteMap quantized() {
    return new SiteMap(tiles.stream().map(Tile::quantized).toList(), learned);
  }

  /**
   * This map with a later survey's, which is in the same frame, less the tiles that it replaces.
   */
  public SiteMap extendedBy(SiteMap later) {
    int survey = 1 + tiles.stream().mapToInt(Tile::survey).max().orElseThrow();
    List<Tile> added = later.tiles.stream().map(tile -> tile.ofSurvey(survey)).toList();
    List<Tile> all = Stream.concat(tiles.stream(), added.stream()).toList();
    return new SiteMap(SupersededTiles.without(all), learned);
  }

  /** This map with other learned tiles. All else stays. */
  public SiteMap withLearned(List<Tile> others) {
    return new SiteMap(tiles, List.copyOf(others));
  }

  /** Whether the two maps have the same surveyed keyframes in the same frame. */
  public boolean hasSurveyOf(SiteMap other) {
    List<Se3> own = tiles.stream().flatMap(tile -> tile.mapFromCameras().stream()).toList();
    List<Se3> others =
        other.tiles.stream().flatMap(tile -> tile.mapFromCameras().stream()).toList();
    // Writing a map and reading it again may round its rotations.
    return own.size() == others.size()
        && IntStream.range(0, own.size())
            .allMatch(
                i ->
                    own.get(i).distanceTo(others.get(i)) + own.get(i).angleToRad(others.get(i))
                        < 1e-5);
  }

  /** The tiles in the order of the file. */
  public List<Tile> allTiles() {
    return Stream.concat(tiles.stream(), learned.stream()).toList();
  }

  public MapRenderer newRenderer() {
    return newRenderer(RadianceField::newRenderer);
  }

  /** Combines a renderer for each tile's field into a renderer of the whole map. */
  public MapRenderer newRenderer(Function<RadianceField, MapRenderer> renderers) {
    return new TiledRenderer(new NearTiles(tiles, renderers), new MovedSurfaces(tiles));
  }

  public List<PoseProposer> newProposers() {
    return newProposers(network -> network::apply);
  }

  /** The proposers, the most reliable first. {@code inferences} runs their networks. */
  public List<PoseProposer> newProposers(Function<Network, UnaryOperator<float[]>> inferences) {
    List<PoseProposer> own =
        Proposers.joined(
            tiles.stream()
                .map(tile -> new Proposers.Placed(tile.placement(), tile.proposers()))
                .toList(),
            inferences);
    Stream<PoseProposer> added =
        MapExtensions.INSTALLED.stream()
            .flatMap(extension -> extension.newProposer(this, inferences).stream());
    return Stream.concat(own.stream(), added).toList();
  }

  /** Whether any tile comes from a scan. */
  public boolean hasMesh() {
    return tiles.stream().anyMatch(tile -> tile.source().isMesh());
  }

  /** Whether every tile has a section of that name. */
  public boolean hasSection(String name) {
    return tiles.stream().allMatch(tile -> tile.section(name).isPresent());
  }

  /**
   * This map with the named section trained for each tile that lacks it. A tile gets the
   * photographs that were taken nearer to its keyframes than to any other tile's.
   */
  public SiteMap withSection(
      String name, SectionTrainer trainer, List<SurveyView> photographs, DoubleConsumer progress) {
    Map<Tile, List<SurveyView>> nearby =
        photographs.stream().collect(Collectors.groupingBy(this::nearestTile));
    List<Tile> lacking = tiles.stream().filter(tile -> tile.section(name).isEmpty()).toList();
    List<Tile> trained = new ArrayList<>();
    for (Tile tile : tiles) {
      int done = lacking.indexOf(tile);
      DoubleConsumer own = share -> progress.accept((done + share) / lacking.size());
      trained.add(
          done < 0
              ? tile
              : tile.with(trainer.train(tile, nearby.getOrDefault(tile, List.of()), own)));
    }
    return new SiteMap(List.copyOf(trained), learned);
  }

  private Tile nearestTile(SurveyView view) {
    return Collections.min(
        tiles,
        Comparator.comparingDouble(
            tile ->
                tile.mapFromCameras().stream()
                    .mapToDouble(view.mapFromCamera()::distanceTo)
                    .min()
                    .orElseThrow()));
  }

  /** Lines for users, each a name, a colon and a value. */
  public List<String> describe() {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < tiles.size(); i++) {
      Tile tile = tiles.get(i);
      String prefix = tiles.size() == 1 ? "" : "tile " + (i + 1) + " ";
      if (tile.summary().views() > 0) {
        lines.add(
            String.format(
                Locale.ROOT,
                "%ssurvey: %d keyframes of %d views, fitted to %.1f dB",
                prefix,
                tile.summary().viewpoints().size(),
                tile.summary().views(),
                -20 * Math.log10(tile.summary().rmsError())));
      }
      lines.add(prefix + tile.content().describe());
      tile.sections().forEach(section -> lines.add(prefix + section.describe()));
      lines.add(prefix + "proposers: " + tile.proposers().describe());
    }
    for (Tile tile : learned) {
      lines.add(
          String.format(
              Locale.ROOT,
              "update %d: %d keyframes; %s",
              tile.survey(),
              tile.summary().viewpoints().size(),
              LearnedMark.of(tile).describe()));
    }
    return lines;
  }
}

package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.field.RadianceField;
import nerfvio.models.network.Network;
import nerfvio.models.relocalization.Proposers;
import nerfvio.models.relocalization.RegressorSettings;
import nerfvio.models.relocalization.Regressors;

/** A trained map. Threads share it; each asks for a renderer and proposers of its own. */
public record SiteMap(List<Tile> tiles) {
  /** The camera of the survey's first view. */
  public Camera surveyCamera() {
    return tiles.get(0).summary().camera();
  }

  /** The same map in another frame. */
  public SiteMap movedBy(Se3 newFromOld) {
    return new SiteMap(tiles.stream().map(tile -> tile.movedBy(newFromOld)).toList());
  }

  /**
   * This map with a later survey's, which is in the same frame, less the tiles that it replaces.
   */
  public SiteMap extendedBy(SiteMap later) {
    int survey = 1 + tiles.stream().mapToInt(Tile::survey).max().orElseThrow();
    List<Tile> added = later.tiles.stream().map(tile -> tile.ofSurvey(survey)).toList();
    List<Tile> all = Stream.concat(tiles.stream(), added.stream()).toList();
    return new SiteMap(
        all.stream().filter(tile -> !SupersededTiles.isSuperseded(tile, all)).toList());
  }

  public MapRenderer newRenderer() {
    return newRenderer(RadianceField::newRenderer);
  }

  /** Joins renderers of the tiles' fields into one of the map. */
  public MapRenderer newRenderer(Function<RadianceField, MapRenderer> renderers) {
    return new TiledRenderer(tiles, renderers);
  }

  public List<PoseProposer> newProposers() {
    return newProposers(network -> network::apply);
  }

  /** Proposers whose networks are run by these. */
  public List<PoseProposer> newProposers(Function<Network, UnaryOperator<float[]>> inferences) {
    List<PoseProposer> own =
        Proposers.joined(
            tiles.stream()
                .map(tile -> new Proposers.Placed(tile.mapFromTile(), tile.proposers()))
                .toList(),
            inferences);
    return Stream.concat(own.stream(), newRegressors(inferences).stream()).toList();
  }

  public boolean hasAllRegressors() {
    return tiles.stream().allMatch(tile -> tile.regressor().isPresent());
  }

  /** Empty unless some tile has a regressor. */
  public Optional<Regressors> newRegressors(Function<Network, UnaryOperator<float[]>> inferences) {
    List<Regressors.Placed> placed =
        tiles.stream()
            .flatMap(
                tile ->
                    tile.regressor().stream()
                        .map(own -> new Regressors.Placed(tile.mapFromTile(), own)))
            .toList();
    return placed.isEmpty() ? Optional.empty() : Optional.of(new Regressors(placed, inferences));
  }

  /**
   * This map with a regressor trained for each tile that has none. A tile learns from renders, and
   * from the photographs that were taken nearer to its keyframes than to any other's.
   */
  public SiteMap withRegressors(
      List<SurveyView> photographs, RegressorSettings settings, DoubleConsumer progress) {
    Map<Tile, List<SurveyView>> nearby =
        photographs.stream().collect(Collectors.groupingBy(this::nearestTile));
    List<Tile> lacking = tiles.stream().filter(tile -> tile.regressor().isEmpty()).toList();
    List<Tile> trained = new ArrayList<>();
    for (Tile tile : tiles) {
      int done = lacking.indexOf(tile);
      DoubleConsumer own = share -> progress.accept((done + share) / lacking.size());
      trained.add(
          done < 0
              ? tile
              : tile.withRegressor(nearby.getOrDefault(tile, List.of()), settings, own));
    }
    return new SiteMap(List.copyOf(trained));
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
      lines.add(prefix + tile.scenery().describe());
      tile.regressor()
          .ifPresent(
              regressor -> lines.add(prefix + "regressor: " + regressor.network().describe()));
      lines.add(prefix + "proposers: " + tile.proposers().describe());
    }
    return lines;
  }
}

package nerfvio.models.update;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/**
 * Matches frames to single learned tiles. Tiles of different trips show different light, so they
 * are never composited. One thread uses an instance.
 */
final class LearnedMatcher implements Matcher {
  /** So many tiles are tried at one pose, and kept in memory. */
  private static final int MAX_NEAR_TILES = 3;

  /** A tile is tried up to this far from its nearest keyframe. */
  private static final double REACH_M = 5;

  private final List<Layer> newestFirst = new ArrayList<>();
  private final Function<RadianceField, MapRenderer> newRenderer;
  private final Matcher matcher;
  private final Map<Layer, MapRenderer> renderers = new HashMap<>();

  private MapRenderer chosen = (mapFromCamera, rays) -> {};

  /** A learned tile. It is no record, since comparing two tiles' contents would be slow. */
  static final class Layer {
    private final Tile tile;
    private final List<Se3> keyframes;

    private Layer(Tile tile) {
      this.tile = tile;
      keyframes = tile.mapFromCameras();
    }

    private double distanceM(Se3 mapFromCamera) {
      return keyframes.stream().mapToDouble(mapFromCamera::distanceTo).min().orElse(REACH_M);
    }
  }

  LearnedMatcher(
      List<Tile> learned,
      Function<RadianceField, MapRenderer> newRenderer,
      Function<MapRenderer, Matcher> newMatcher) {
    learned.forEach(tile -> newestFirst.add(new Layer(tile)));
    Collections.reverse(newestFirst);
    this.newRenderer = newRenderer;
    matcher = newMatcher.apply((mapFromCamera, rays) -> chosen.render(mapFromCamera, rays));
  }

  /**
   * The tiles that may show a view, the nearest first. Within a metre the newer tile goes first.
   */
  List<Layer> near(Se3 mapFromCamera) {
    List<Layer> near =
        newestFirst.stream()
            .filter(tile -> tile.distanceM(mapFromCamera) < REACH_M)
            .sorted(Comparator.comparingInt(tile -> (int) tile.distanceM(mapFromCamera)))
            .limit(MAX_NEAR_TILES)
            .toList();
    renderers.keySet().retainAll(near);
    return near;
  }

  /** Answers a request that has a guess in one tile. */
  Optional<MapMatch> answer(Layer tile, FixRequest request) {
    GreyImage image = request.frame().image();
    Frame frame =
        request
            .scan()
            .map(posed -> matcher.frame(image, posed.scan()))
            .orElseGet(() -> matcher.frame(image));
    Se3 guess = request.guess().orElseThrow();
    return in(
        tile,
        () ->
            request.effort() == FixRequest.Effort.TRACK
                ? frame.near(guess, "prediction")
                : frame.around(guess, "prediction"));
  }

  /** Each guess is tried in the tiles near it, until one matches conclusively. */
  @Override
  public Frame frame(GreyImage image) {
    Frame frame = matcher.frame(image);
    return new Frame() {
      @Override
      public Optional<MapMatch> near(Se3 guess, String origin) {
        return best(guess, () -> frame.near(guess, origin));
      }

      @Override
      public Optional<MapMatch> around(Se3 guess, String origin) {
        return best(guess, () -> frame.around(guess, origin));
      }
    };
  }

  private Optional<MapMatch> best(Se3 guess, Supplier<Optional<MapMatch>> attempt) {
    List<MapMatch> weak = new ArrayList<>();
    for (Layer tile : near(guess)) {
      Optional<MapMatch> match = in(tile, attempt);
      if (match.filter(MapMatch::isConclusive).isPresent()) {
        return match;
      }
      match.ifPresent(weak::add);
    }
    return weak.stream().max(Comparator.comparingInt(match -> match.inlierPixels().size()));
  }

  private Optional<MapMatch> in(Layer layer, Supplier<Optional<MapMatch>> attempt) {
    chosen =
        renderers.computeIfAbsent(
            layer, own -> new SiteMap(List.of(own.tile)).newRenderer(newRenderer));
    return attempt
        .get()
        .map(
            match ->
                match.withFix(
                    match.fix().plus(LearnedTiles.errorOf(layer.tile), PoseCovariance.ZERO)));
  }
}

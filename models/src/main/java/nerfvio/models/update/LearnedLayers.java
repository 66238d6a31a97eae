package nerfvio.models.update;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/**
 * Finds and renders the learned tiles near a view. Tiles of different trips show different light,
 * so they are never composited. One thread uses an instance.
 */
final class LearnedLayers {
  /** So many tiles are tried at one pose, and kept in memory. */
  private static final int MAX_NEAR_TILES = 3;

  /** A tile is tried up to this far from its nearest keyframe. */
  private static final double REACH_M = 5;

  private final List<Layer> newestFirst = new ArrayList<>();
  private final Function<RadianceField, MapRenderer> newRenderer;
  private final Map<Layer, MapRenderer> renderers = new HashMap<>();

  /** A learned tile. It is no record, since comparing two tiles' contents would be slow. */
  static final class Layer {
    private final Tile tile;
    private final List<Se3> keyframes;

    private Layer(Tile tile) {
      this.tile = tile;
      keyframes = tile.mapFromCameras();
    }

    PoseCovariance error() {
      return LearnedTiles.errorOf(tile);
    }

    private double distanceM(Se3 mapFromCamera) {
      return keyframes.stream().mapToDouble(mapFromCamera::distanceTo).min().orElse(REACH_M);
    }
  }

  LearnedLayers(List<Tile> learned, Function<RadianceField, MapRenderer> newRenderer) {
    learned.forEach(tile -> newestFirst.add(new Layer(tile)));
    Collections.reverse(newestFirst);
    this.newRenderer = newRenderer;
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

  MapRenderer rendererOf(Layer layer) {
    return renderers.computeIfAbsent(
        layer, own -> new SiteMap(List.of(own.tile)).newRenderer(newRenderer));
  }
}

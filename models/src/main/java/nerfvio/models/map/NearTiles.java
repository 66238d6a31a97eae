package nerfvio.models.map;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;

/** Chooses and loads the few tiles that a view may show. One thread uses an instance. */
final class NearTiles {
  private static final int NEAR_TILES = 4;

  /** This many of the next nearest tiles are loaded in the background. */
  private static final int TILES_AHEAD = 1;

  /**
   * Loading ahead starts after this many views without a jump to other tiles. A search leaves each
   * of its guesses sooner.
   */
  private static final int STEADY_VIEWS = 24;

  /** A keyframe straight ahead counts as nearer by this share, since it saw what lies ahead. */
  private static final double AHEAD_DISCOUNT = 0.5;

  /** A loaded tile. */
  record Part(WarpedTransform placement, int survey, boolean hasTerritory, MapRenderer renderer) {
    /** Around a camera, a warp is a similarity: the image stays, and every depth is scaled. */
    void render(Se3 mapFromCamera, RayBatch rays) {
      Se3 tileFromCamera = placement.applyInverse(mapFromCamera);
      renderer.render(tileFromCamera, rays);
      if (!placement.warps().isEmpty()) {
        float scale = (float) placement.scaleAt(tileFromCamera.translation());
        for (int i = 0; i < rays.size(); i++) {
          rays.depthM[i] *= scale;
        }
      }
    }
  }

  private final List<Tile> tiles;
  private final Function<RadianceField, MapRenderer> renderers;

  /** The parts of the last view, by their tiles' indices. */
  private final Map<Integer, Part> near = new TreeMap<>();

  /** Holds the tiles that are loaded ahead. No render depends on how far that has come. */
  private final Map<Integer, Future<TileContent>> ahead = new HashMap<>();

  private int steadyViews;

  NearTiles(List<Tile> tiles, Function<RadianceField, MapRenderer> renderers) {
    this.tiles = tiles;
    this.renderers = renderers;
  }

  /** The tiles near a camera, in the order of the map. The list is never empty. */
  List<Part> partsAt(Se3 mapFromCamera) {
    double[] distancesM =
        tiles.stream().mapToDouble(tile -> distanceM(tile, mapFromCamera)).toArray();
    List<Integer> byDistance =
        IntStream.range(0, tiles.size())
            .boxed()
            .sorted(Comparator.comparingDouble(i -> distancesM[i]))
            .toList();
    // Surveys of one area overlap, so any number of tiles may surround the camera.
    List<Integer> wanted =
        IntStream.range(0, tiles.size())
            .filter(
                rank ->
                    rank < NEAR_TILES || surrounds(tiles.get(byDistance.get(rank)), mapFromCamera))
            .mapToObj(byDistance::get)
            .toList();
    boolean hasJumped = wanted.stream().filter(i -> !near.containsKey(i)).count() > 1;
    steadyViews = hasJumped ? 0 : Math.min(steadyViews + 1, STEADY_VIEWS);
    near.keySet().retainAll(wanted);
    wanted.forEach(i -> near.computeIfAbsent(i, index -> load(tiles.get(index))));
    loadAhead(
        byDistance.stream()
            .filter(i -> steadyViews == STEADY_VIEWS && !near.containsKey(i))
            .limit(TILES_AHEAD)
            .toList());
    return List.copyOf(near.values());
  }

  private void loadAhead(List<Integer> next) {
    ahead.keySet().retainAll(next);
    next.forEach(i -> ahead.computeIfAbsent(i, index -> tiles.get(index).source().loadAhead()));
  }

  /** Whether the camera is no further from the tile's origin, its centre, than some keyframe. */
  private static boolean surrounds(Tile tile, Se3 mapFromCamera) {
    double distanceM = tile.mapFromTile().distanceTo(mapFromCamera);
    return tile.summary().viewpoints().stream()
        .anyMatch(viewpoint -> viewpoint.translation().norm() >= distanceM);
  }

  /** The distance from a camera to the tile's nearest keyframe, less the discount. */
  private static double distanceM(Tile tile, Se3 mapFromCamera) {
    Se3 tileFromCamera = tile.mapFromTile().inverse().times(mapFromCamera);
    Vec3 forward = tileFromCamera.rotation().apply(Vec3.Z);
    double nearestM = Double.POSITIVE_INFINITY;
    for (Se3 viewpoint : tile.summary().viewpoints()) {
      Vec3 offset = viewpoint.translation().minus(tileFromCamera.translation());
      nearestM =
          Math.min(nearestM, offset.norm() - AHEAD_DISCOUNT * Math.max(0, offset.dot(forward)));
    }
    return nearestM;
  }

  private Part load(Tile tile) {
    TileContent content = tile.content();
    return new Part(
        tile.placement(),
        tile.survey(),
        TerritoryMark.isOn(tile),
        content instanceof RadianceField field ? renderers.apply(field) : content.newRenderer());
  }
}

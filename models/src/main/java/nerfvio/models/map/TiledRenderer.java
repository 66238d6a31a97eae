package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;

/**
 * Probes the few tiles nearest to a view, renders from the one that shows most of it, and fills its
 * holes from the runner-up. So a render costs the same in a map of any size, and only those tiles'
 * fields need be decoded.
 */
final class TiledRenderer implements MapRenderer {
  private static final int PROBES = 48;

  /** A hit this many times as far as another tile's is hidden behind it. */
  private static final float HIDDEN = 1.15f;

  /** A later survey wins a view if it shows this share of what the best tile does. */
  private static final double LATER_SURVEY_SHARE = 0.5;

  private static final int NEAR_TILES = 4;

  /** A keyframe straight ahead counts as nearer by this share, since it saw what lies ahead. */
  private static final double AHEAD_DISCOUNT = 0.5;

  private record Part(Se3 tileFromMap, int survey, MapRenderer renderer) {
    void render(Se3 mapFromCamera, RayBatch rays) {
      renderer.render(tileFromMap.times(mapFromCamera), rays);
    }
  }

  private final List<Tile> tiles;
  private final Function<RadianceField, MapRenderer> renderers;
  private final RayBatch probes = new RayBatch(PROBES, 0.01);

  /** The parts of the last render, by their tiles' indices. */
  private final Map<Integer, Part> near = new TreeMap<>();

  TiledRenderer(List<Tile> tiles, Function<RadianceField, MapRenderer> renderers) {
    this.tiles = tiles;
    this.renderers = renderers;
  }

  @Override
  public void render(Se3 mapFromCamera, RayBatch rays) {
    List<Part> parts = partsNear(mapFromCamera);
    List<Part> ranked = parts.size() == 1 ? parts : rank(parts, mapFromCamera, rays);
    ranked.get(0).render(mapFromCamera, rays);
    if (ranked.size() > 1) {
      fillHoles(ranked.get(1), mapFromCamera, rays);
    }
  }

  private List<Part> partsNear(Se3 mapFromCamera) {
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
    near.keySet().retainAll(wanted);
    wanted.forEach(i -> near.computeIfAbsent(i, index -> load(tiles.get(index))));
    return List.copyOf(near.values());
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
        tile.mapFromTile().inverse(),
        tile.survey(),
        content instanceof RadianceField field ? renderers.apply(field) : content.newRenderer());
  }

  /** The tiles that show any of the view, the best first. The list is never empty. */
  private List<Part> rank(List<Part> parts, Se3 mapFromCamera, RayBatch rays) {
    probes.clear();
    for (int i = 0; i < Math.min(PROBES, rays.size()); i++) {
      // The golden ratio spreads the probes over rows and columns alike.
      int ray = (int) (i * 0.6180339887 % 1 * rays.size());
      probes.add(rays.x[ray], rays.y[ray]);
    }
    List<float[]> depthsM = new ArrayList<>();
    float[] nearestM = new float[probes.size()];
    Arrays.fill(nearestM, Float.POSITIVE_INFINITY);
    for (Part part : parts) {
      part.render(mapFromCamera, probes);
      depthsM.add(probes.depthM.clone());
      for (int i = 0; i < nearestM.length; i++) {
        nearestM[i] = probes.depthM[i] > 0 ? Math.min(nearestM[i], probes.depthM[i]) : nearestM[i];
      }
    }
    long[] shown = depthsM.stream().mapToLong(own -> visible(own, nearestM)).toArray();
    double enough = LATER_SURVEY_SHARE * Arrays.stream(shown).max().orElseThrow();
    List<Part> ranked =
        IntStream.range(0, parts.size())
            .filter(i -> shown[i] > 0)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(i -> shown[i] >= enough ? -parts.get(i).survey : 1)
                    .thenComparingLong(i -> -shown[i]))
            .map(parts::get)
            .toList();
    return ranked.isEmpty() ? parts.subList(0, 1) : ranked;
  }

  private static long visible(float[] depthsM, float[] nearestM) {
    return IntStream.range(0, nearestM.length)
        .filter(i -> depthsM[i] > 0 && depthsM[i] < HIDDEN * nearestM[i])
        .count();
  }

  private static void fillHoles(Part part, Se3 mapFromCamera, RayBatch rays) {
    int[] holes = IntStream.range(0, rays.size()).filter(i -> rays.opacity[i] == 0).toArray();
    RayBatch rest = new RayBatch(holes.length, rays.spacingRad());
    for (int ray : holes) {
      rest.add(rays.x[ray], rays.y[ray]);
    }
    part.render(mapFromCamera, rest);
    for (int i = 0; i < holes.length; i++) {
      rays.grey[holes[i]] = rest.grey[i];
      rays.depthM[holes[i]] = rest.depthM[i];
      rays.opacity[holes[i]] = rest.opacity[i];
    }
  }
}

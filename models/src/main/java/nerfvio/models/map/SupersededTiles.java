package nerfvio.models.map;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;

/** Finds the tiles that a refreshed map no longer needs. */
final class SupersededTiles {
  private static final int PROBES_ACROSS = 16;

  /**
   * The share of a tile that later surveys must show. It is below 1, since no two surveys see quite
   * the same parts.
   */
  private static final double SHOWN_AGAIN = 0.95;

  /**
   * A surface within this share of the old depth is the same surface, or one that a moved object
   * used to hide.
   */
  private static final double DEPTH_SHARE = 0.4;

  private SupersededTiles() {}

  /**
   * The tiles that are still needed. Tiles with territories rely on each other's surfaces, so those
   * of one survey stay or go together.
   */
  static List<Tile> without(List<Tile> all) {
    List<Tile> needed = all.stream().filter(tile -> !isSuperseded(tile, all)).toList();
    Set<Integer> neededSurveys = needed.stream().map(Tile::survey).collect(Collectors.toSet());
    return all.stream()
        .filter(
            tile ->
                needed.contains(tile)
                    || (TerritoryMark.isOn(tile) && neededSurveys.contains(tile.survey())))
        .toList();
  }

  /** Whether later surveys show nearly all that the tile's own keyframes saw. */
  private static boolean isSuperseded(Tile tile, List<Tile> all) {
    List<Tile> later = all.stream().filter(other -> other.survey() > tile.survey()).toList();
    if (later.isEmpty()) {
      return false;
    }
    MapRenderer before = new SiteMap(List.of(tile)).newRenderer();
    MapRenderer after = new SiteMap(later).newRenderer();
    Camera camera = tile.summary().camera();
    RayBatch rays = RayBatch.wholeImage(camera.downsampled(camera.width() / PROBES_ACROSS));
    long seen = 0;
    long seenAgain = 0;
    for (Se3 mapFromCamera : tile.mapFromCameras()) {
      before.render(mapFromCamera, rays);
      float[] oldM = rays.depthM.clone();
      after.render(mapFromCamera, rays);
      for (int i = 0; i < oldM.length; i++) {
        seen += oldM[i] > 0 ? 1 : 0;
        seenAgain += Math.abs(rays.depthM[i] - oldM[i]) < DEPTH_SHARE * oldM[i] ? 1 : 0;
      }
    }
    return seenAgain >= SHOWN_AGAIN * seen;
  }
}

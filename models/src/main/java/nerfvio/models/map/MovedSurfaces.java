package nerfvio.models.map;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.place.Voxel;

/**
 * The cubes in which an update has found the survey's surfaces gone. What stands there again is
 * seldom just where it was, so it counts for less in a fix than what has never moved.
 */
public final class MovedSurfaces {
  public static final double SIDE_M = 0.5;

  /** It is not zero, since a view of nothing but goods should still give a fix. */
  private static final double WEIGHT = 0.1;

  /** That is 500 m² of surface, and about 1% of a small tile's bytes. Further cubes are ignored. */
  private static final int MAX_CUBES_PER_TILE = 2000;

  private final Set<Voxel> cubes;

  /** Takes a map's surveyed tiles. */
  public MovedSurfaces(List<Tile> tiles) {
    cubes =
        tiles.stream()
            .flatMap(tile -> MovedCubes.of(tile).centresM().stream().map(tile.placement()::apply))
            .map(centreM -> Voxel.of(centreM, SIDE_M))
            .collect(Collectors.toSet());
  }

  public int cubes() {
    return cubes.size();
  }

  public double weightAt(Vec3 pointInMap) {
    return cubes.contains(Voxel.of(pointInMap, SIDE_M)) ? WEIGHT : 1;
  }

  /**
   * The map with these cubes of its frame too. Each goes into the tile whose keyframes are nearest.
   */
  public static SiteMap addedTo(SiteMap map, Collection<Voxel> found) {
    List<Tile> tiles = new ArrayList<>(map.tiles());
    Set<Voxel> known = new MovedSurfaces(tiles).cubes;
    List<List<Se3>> keyframes = tiles.stream().map(Tile::mapFromCameras).toList();
    found.stream()
        .filter(cube -> !known.contains(cube))
        .map(cube -> new Se3(So3.IDENTITY, cube.centre(SIDE_M)))
        .collect(Collectors.groupingBy(centre -> nearest(keyframes, centre)))
        .forEach((index, centres) -> tiles.set(index, with(tiles.get(index), centres)));
    return new SiteMap(List.copyOf(tiles), map.learned());
  }

  private static int nearest(List<List<Se3>> keyframes, Se3 centre) {
    return IntStream.range(0, keyframes.size())
        .boxed()
        .min(
            Comparator.comparingDouble(
                i ->
                    keyframes.get(i).stream()
                        .mapToDouble(centre::distanceTo)
                        .min()
                        .orElse(Double.MAX_VALUE)))
        .orElseThrow();
  }

  private static Tile with(Tile tile, List<Se3> centres) {
    List<Vec3> all = new ArrayList<>(MovedCubes.of(tile).centresM());
    centres.forEach(centre -> all.add(tile.placement().applyInverse(centre).translation()));
    return tile.with(new MovedCubes(all.stream().limit(MAX_CUBES_PER_TILE).toList()));
  }
}

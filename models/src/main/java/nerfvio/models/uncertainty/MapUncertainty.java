package nerfvio.models.uncertainty;

import java.util.List;
import nerfvio.estimator.fusion.MapErrorProcess;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/**
 * The errors of a map that move a whole view, so that no residual of a fix can show them. Threads
 * may share an instance.
 */
public final class MapUncertainty {
  /** Where the survey never looked from, the scatter's variance grows by this many times itself. */
  private static final double UNCOVERED_GROWTH = 2;

  private final List<Tile> tiles;

  /**
   * The map's errors at one viewpoint.
   *
   * @param local relative to the map's own frame; it changes within a few steps
   * @param survey of that frame relative to the building; it changes only across the site
   */
  public record Errors(PoseCovariance local, PoseCovariance survey) {}

  public MapUncertainty(SiteMap map) {
    tiles = map.tiles();
  }

  /**
   * The fix, with the errors of its place in the map. The scatter was measured by fixes, and so
   * includes their own error. Only what this fix's covariance lacks of it is added.
   */
  public MapFix addedTo(MapFix fix) {
    Errors errors = at(fix.mapFromCamera());
    PoseCovariance own = fix.covariance();
    return fix.plus(
        PoseCovariance.isotropic(
            shortfall(own.position(), errors.local.position()),
            shortfall(own.orientation(), errors.local.orientation())),
        errors.survey);
  }

  /** The standard deviation, on each axis, that raises one covariance's trace to another's. */
  private static double shortfall(Mat3 own, Mat3 least) {
    return Math.sqrt(Math.max(least.trace() - own.trace(), 0) / 3);
  }

  /**
   * The errors are those of the tile whose keyframe is the nearest viewpoint. With d as the {@link
   * MapErrorProcess#distance} between the two, local = (1 + k (1 − exp(−d))) · scatter².
   */
  public Errors at(Se3 mapFromCamera) {
    Tile nearest = tiles.get(0);
    double shortest = Double.POSITIVE_INFINITY;
    for (Tile tile : tiles) {
      Se3 tileFromCamera = tile.placement().applyInverse(mapFromCamera);
      for (Se3 keyframe : tile.summary().viewpoints()) {
        // Most keyframes are ruled out by their position, which costs far less than an angle.
        if (keyframe.distanceTo(tileFromCamera) > shortest * MapErrorProcess.CORRELATION_M) {
          continue;
        }
        double distance = MapErrorProcess.distance(keyframe, tileFromCamera);
        nearest = distance < shortest ? tile : nearest;
        shortest = Math.min(distance, shortest);
      }
    }
    TileUncertainty own = TileUncertainty.of(nearest);
    double growth = 1 + UNCOVERED_GROWTH * (1 - Math.exp(-shortest));
    return new Errors(
        PoseCovariance.isotropic(own.scatterM(), own.scatterRad()).times(growth),
        own.surveyAt(nearest.placement().applyInverse(mapFromCamera).translation())
            .rotated(nearest.mapFromTile().rotation()));
  }
}

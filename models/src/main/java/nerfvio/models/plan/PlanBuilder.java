package nerfvio.models.plan;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.place.Occupancy;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.relocalization.ViewPlanner;
import nerfvio.models.survey.Subsample;

/** Builds each tile's plan from the depths that the map renders at the tile's keyframes. */
public final class PlanBuilder {
  private static final int MAX_VIEWS = 120;
  private static final int RAYS_ACROSS = 64;
  private static final double MAX_DEPTH_M = 8;
  private static final float MIN_OPACITY = 0.9f;

  /** The search for the vertical narrows through cones of these half-angles. */
  private static final double[] CONES_RAD = {0.7, 0.5, 0.3, 0.2, 0.1, 0.1, 0.05, 0.05, 0.05};

  /** A survey that is level to within this stays so, since its IMU knew the vertical better. */
  private static final double LEVEL_RAD = 0.03;

  /** One keyframe's hits in its pose's frame, row by row; NaN where a ray met nothing near. */
  record View(Vec3 eyeM, int width, List<Vec3> hitsM) {
    /**
     * The normal at a hit that is not in the last row, to either side of the surface; NaN at a
     * hole.
     */
    Vec3 normal(int i) {
      Vec3 hit = hitsM.get(i);
      return hitsM.get(i + 1).minus(hit).cross(hitsM.get(i + width).minus(hit)).normalized();
    }
  }

  private PlanBuilder() {}

  /** The map with a plan in each tile. One that release 1.0 can still read is left as it is. */
  public static SiteMap withPlans(SiteMap map) {
    return MapFile.formatOf(map) == 1
        ? map
        : map.withSection(
            TileOccupancy.SECTION,
            (tile, photographs, done) -> build(map, tile),
            List.of(),
            done -> {});
  }

  static TileOccupancy build(SiteMap map, Tile tile) {
    Camera lens = tile.summary().camera();
    Camera camera = lens.downsampled(Math.max(1, lens.width() / RAYS_ACROSS));
    MapRenderer renderer = map.newRenderer();
    RayBatch rays = RayBatch.wholeImage(camera);
    List<View> views = new ArrayList<>();
    for (Se3 tileFromCamera : Subsample.middles(tile.summary().viewpoints(), MAX_VIEWS)) {
      renderer.render(tile.placement().apply(tileFromCamera), rays);
      double scale = tile.placement().scaleAt(tileFromCamera.translation());
      views.add(view(tileFromCamera, rays, scale, camera.width()));
    }
    So3 tileFromGrid =
        So3.between(Vec3.Z, up(views, ViewPlanner.down(tile.summary().viewpoints()).negated()));
    So3 gridFromTile = tileFromGrid.inverse();
    Occupancy occupancy = new Occupancy();
    for (View view : views) {
      if (occupancy.chunks().size() < TileOccupancy.MAX_CHUNKS / 2) {
        view.hitsM.stream()
            .filter(Vec3::isFinite)
            .forEach(
                hit -> occupancy.addRay(gridFromTile.apply(view.eyeM), gridFromTile.apply(hit)));
      }
    }
    return TileOccupancy.of(tileFromGrid, occupancy);
  }

  static View view(Se3 tileFromCamera, RayBatch rays, double scale, int width) {
    List<Vec3> hitsM = new ArrayList<>();
    for (int i = 0; i < rays.size(); i++) {
      Vec3 hit = new Vec3(rays.x[i], rays.y[i], 1).times(rays.depthM[i] / scale);
      boolean isHit =
          rays.opacity[i] > MIN_OPACITY && hit.z() < MAX_DEPTH_M && hit.norm() < 2 * MAX_DEPTH_M;
      hitsM.add(tileFromCamera.apply(hit.times(isHit ? 1 : Double.NaN)));
    }
    return new View(tileFromCamera.translation(), width, hitsM);
  }

  /** The vertical: the mode of the surfaces' normals near the cameras' own upward direction. */
  static Vec3 up(List<View> views, Vec3 camerasUp) {
    List<Vec3> normals = new ArrayList<>();
    for (View view : views) {
      for (int i = 0; i + view.width < view.hitsM.size(); i++) {
        normals.add(view.normal(i));
      }
    }
    Vec3 up = camerasUp.isFinite() ? camerasUp : Vec3.Z;
    for (double coneRad : CONES_RAD) {
      double minCosine = Math.cos(coneRad);
      Vec3 sum = up;
      for (Vec3 normal : normals) {
        double cosine = normal.dot(up);
        sum = Math.abs(cosine) > minCosine ? sum.plus(normal.times(Math.signum(cosine))) : sum;
      }
      up = sum.normalized();
    }
    return up.z() > Math.cos(LEVEL_RAD) ? Vec3.Z : up;
  }
}

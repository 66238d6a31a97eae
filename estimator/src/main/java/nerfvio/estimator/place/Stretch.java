package nerfvio.estimator.place;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The shape of what some recent scans saw. Its frame has the axes of {@code odom}, and its origin
 * on the floor below the newest camera. The floor and the ceiling are left out, since they look the
 * same everywhere.
 *
 * @param surface one point for each voxel that holds a surface
 * @param free the centres of voxels that rays passed through, away from any surface
 */
record Stretch(Vec3 originInOdom, List<Vec3> surface, List<Vec3> free) {
  static final double VOXEL_M = 0.2;
  static final double LOWEST_M = 0.25;
  static final double HIGHEST_M = 2.25;

  /** Further points are too noisy. */
  private static final double MAX_RANGE_M = 8;

  /** Further from the newest camera, odometry's drift would bend the stretch. */
  static final double REACH_M = 12;

  private static final int MIN_FLOOR_VOXELS = 25;
  private static final int MIN_SURFACE_VOXELS = 50;
  private static final int POINTS_PER_FREE_RAY = 7;

  /** A depth scan's points, and its camera's pose by odometry. */
  record View(Se3 odomFromCamera, List<Vec3> pointsInCamera) {}

  /** Takes the newest view last. Empty unless the views show a floor and something on it. */
  static Optional<Stretch> of(List<View> views) {
    Map<Voxel, Vec3> points = new LinkedHashMap<>();
    for (View view : views) {
      for (Vec3 point : view.pointsInCamera()) {
        if (point.z() < MAX_RANGE_M) {
          Vec3 inOdom = view.odomFromCamera().apply(point);
          points.put(Voxel.of(inOdom, VOXEL_M), inOdom);
        }
      }
    }
    Vec3 camera = views.get(views.size() - 1).odomFromCamera().translation();
    return floorM(points.values(), camera.z())
        .map(floorM -> of(views, points, new Vec3(camera.x(), camera.y(), floorM)))
        .filter(stretch -> stretch.surface.size() >= MIN_SURFACE_VOXELS);
  }

  private static Stretch of(List<View> views, Map<Voxel, Vec3> points, Vec3 origin) {
    Set<Voxel> crossed = new LinkedHashSet<>();
    for (View view : views) {
      for (int i = 0; i < view.pointsInCamera().size(); i += POINTS_PER_FREE_RAY) {
        Vec3 point = view.pointsInCamera().get(i);
        Vec3 direction = view.odomFromCamera().rotation().apply(point.normalized());
        for (double m = Math.min(0.9 * point.norm(), MAX_RANGE_M); m > 0; m -= VOXEL_M) {
          crossed.add(
              Voxel.of(view.odomFromCamera().translation().plus(direction.times(m)), VOXEL_M));
        }
      }
    }
    crossed.removeAll(withNeighbours(points.keySet()));
    return new Stretch(
        origin,
        inBand(points.values(), origin),
        inBand(crossed.stream().map(voxel -> voxel.centre(VOXEL_M)).toList(), origin));
  }

  private static Set<Voxel> withNeighbours(Set<Voxel> voxels) {
    Set<Voxel> all = new HashSet<>();
    for (Voxel voxel : voxels) {
      for (int i = 0; i < 27; i++) {
        all.add(new Voxel(voxel.x() + i % 3 - 1, voxel.y() + i / 3 % 3 - 1, voxel.z() + i / 9 - 1));
      }
    }
    return all;
  }

  private static List<Vec3> inBand(Collection<Vec3> pointsInOdom, Vec3 origin) {
    List<Vec3> kept = new ArrayList<>();
    for (Vec3 inOdom : pointsInOdom) {
      Vec3 point = inOdom.minus(origin);
      if (point.z() > LOWEST_M && point.z() < HIGHEST_M && point.norm() < REACH_M) {
        kept.add(point);
      }
    }
    return kept;
  }

  /** The height of the lowest slab below the camera that holds many points. */
  private static Optional<Double> floorM(Collection<Vec3> points, double cameraM) {
    double[] heightsM =
        points.stream().mapToDouble(Vec3::z).filter(z -> z < cameraM).sorted().toArray();
    for (int i = 0; i + MIN_FLOOR_VOXELS < heightsM.length; i++) {
      if (heightsM[i + MIN_FLOOR_VOXELS] - heightsM[i] < VOXEL_M / 4) {
        return Optional.of(heightsM[i + MIN_FLOOR_VOXELS]);
      }
    }
    return Optional.empty();
  }
}

package nerfvio.estimator.control;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * Where a map lies in its own frame.
 *
 * @param up the mean upward axis of its cameras
 */
public record MapExtent(Vec3 centreM, double radiusM, Vec3 up, List<Vec3> placesM) {
  /** A map reaches about this far beyond its keyframes. */
  private static final double MARGIN_M = 2;

  public static MapExtent of(List<Se3> mapFromCameras) {
    List<Vec3> placesM = mapFromCameras.stream().map(Se3::translation).toList();
    Vec3 centreM = PointAlignment.mean(placesM, place -> place);
    double farthestM =
        placesM.stream().mapToDouble(place -> place.minus(centreM).norm()).max().orElseThrow();
    Vec3 down = PointAlignment.mean(mapFromCameras, pose -> pose.rotation().apply(Vec3.Y));
    return new MapExtent(centreM, farthestM + MARGIN_M, down.negated().normalized(), placesM);
  }
}

package nerfvio.models.plan;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.SiteMap;

/**
 * Finds the floor near a point of a map whose z points up, by looking down from the survey's path.
 */
public final class FloorHeight {
  private static final int VIEWS = 12;
  private static final int RAYS_ACROSS = 15;
  private static final So3 LOOKING_DOWN = new So3(1, 0, 0, 0);

  /** No keyframe further from the point says anything of its floor. */
  private static final double REACH_M = 10;

  /** Keyframes that are this little further off than the nearest pass the point as well. */
  private static final double PASSING_M = 3;

  /** Keyframes whose heights differ by more than this are on different floors. */
  private static final double STOREY_M = 2.4;

  private static final double LAYER_M = 0.06;

  /** The floor is the lowest layer with this share of the hits. Tables may have more. */
  private static final double FLOOR_SHARE = 0.2;

  private FloorHeight() {}

  /** A point with no floor near it, or with several above each other, is bad input. */
  public static double at(SiteMap map, double xM, double yM) {
    Comparator<Vec3> byDistance = Comparator.comparingDouble(at -> distanceM(at, xM, yM));
    List<Vec3> camerasM =
        map.mapFromCameras().stream().map(Se3::translation).sorted(byDistance).toList();
    String point = String.format(Locale.ROOT, "x = %.2f m, y = %.2f m", xM, yM);
    double nearestM = distanceM(camerasM.get(0), xM, yM);
    require(nearestM < REACH_M, point + " lies outside the map");
    DoubleSummaryStatistics passingZM =
        camerasM.stream()
            .filter(at -> distanceM(at, xM, yM) < nearestM + PASSING_M)
            .mapToDouble(Vec3::z)
            .summaryStatistics();
    require(
        passingZM.getMax() - passingZM.getMin() < STOREY_M,
        "the map has several floors at " + point + "; give z as well");

    double[] hitsZM = hitsBelow(map, camerasM.subList(0, Math.min(VIEWS, camerasM.size())));
    int count = (int) (FLOOR_SHARE * hitsZM.length);
    int lowest = 0;
    while (lowest + count < hitsZM.length && hitsZM[lowest + count] - hitsZM[lowest] > LAYER_M) {
      lowest++;
    }
    require(
        count >= RAYS_ACROSS && lowest + count < hitsZM.length,
        "the map shows no floor near " + point + "; give z as well");
    int highest = lowest + count;
    while (highest + 1 < hitsZM.length && hitsZM[highest + 1] - hitsZM[lowest] < 2 * LAYER_M) {
      highest++;
    }
    return hitsZM[(lowest + highest) / 2];
  }

  /** The heights of what lies up to 45° from straight below the cameras, in ascending order. */
  private static double[] hitsBelow(SiteMap map, List<Vec3> camerasM) {
    double spacing = 2.0 / (RAYS_ACROSS - 1);
    RayBatch rays = new RayBatch(RAYS_ACROSS * RAYS_ACROSS, 1 / map.surveyCamera().fx());
    for (int row = 0; row < RAYS_ACROSS; row++) {
      for (int column = 0; column < RAYS_ACROSS; column++) {
        rays.add(column * spacing - 1, row * spacing - 1);
      }
    }
    MapRenderer renderer = map.newRenderer();
    List<Double> hitsZM = new ArrayList<>();
    for (Vec3 cameraM : camerasM) {
      renderer.render(new Se3(LOOKING_DOWN, cameraM), rays);
      for (int i = 0; i < rays.size(); i++) {
        if (rays.depthM[i] > 0 && rays.opacity[i] > 0.5) {
          hitsZM.add(cameraM.z() - rays.depthM[i]);
        }
      }
    }
    return hitsZM.stream().mapToDouble(Double::doubleValue).sorted().toArray();
  }

  private static double distanceM(Vec3 cameraM, double xM, double yM) {
    return Math.hypot(cameraM.x() - xM, cameraM.y() - yM);
  }
}

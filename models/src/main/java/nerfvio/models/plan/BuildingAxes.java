package nerfvio.models.plan;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.SiteMap;
import nerfvio.models.relocalization.ViewPlanner;
import nerfvio.models.survey.Subsample;

/**
 * The frame in which a map's floor is at z = 0 and its walls run along x and y. Its origin is on
 * the floor below the old one, and its heading within 45° of the old one.
 *
 * @param hasWalls whether the walls share a direction; if not, the heading stays
 */
public record BuildingAxes(Se3 newFromOld, boolean hasWalls) {
  private static final int VIEWS = 160;
  private static final int RAYS_ACROSS = 64;
  private static final double LAYER_M = 0.1;

  /** A floor has at least this share of the largest horizontal surface below the cameras. */
  private static final double FLOOR_SHARE = 0.25;

  private static final int MIN_HITS = 200;

  /** A surface whose normal lies further from the cameras' mean upward axis is a wall. */
  private static final double MAX_LEAN_RAD = Math.toRadians(50);

  /** The floor's plane is fitted to the hits within these distances of the last fit. */
  private static final double[] BANDS_M = {0.15, 0.1, 0.05, 0.03, 0.02, 0.02};

  private static final double COARSE_RAD = Math.toRadians(0.5);
  private static final double FINE_RAD = Math.toRadians(0.02);
  private static final double WALL_BIN_M = 0.03;

  /** The best heading must be this many times as sharp as the median one. */
  private static final double MIN_CONTRAST = 1.3;

  private record Hit(Vec3 pointM, Vec3 normal) {
    Hit in(Se3 frame) {
      return new Hit(frame.apply(pointM), frame.rotation().apply(normal));
    }
  }

  /**
   * With {@code keepsLevel}, the map turns only about z. A map that shows no floor is bad input.
   */
  public static BuildingAxes of(SiteMap map, boolean keepsLevel) {
    List<Se3> cameras = Subsample.middles(map.mapFromCameras(), VIEWS);
    List<PlanBuilder.View> views = render(map, cameras);
    Vec3 camerasUp = ViewPlanner.down(cameras).negated();
    Vec3 up = PlanBuilder.up(views, camerasUp);
    require(keepsLevel || up.dot(camerasUp) > Math.cos(MAX_LEAN_RAD), "the map shows no floor");
    // The work is done near the cameras, since the map's origin may lie far off.
    So3 rotation = keepsLevel ? So3.IDENTITY : So3.between(up, Vec3.Z);
    Vec3 camerasM = Median.of(cameras.stream().map(Se3::translation).toList());
    Se3 roughFromOld = new Se3(rotation, rotation.apply(camerasM).negated());
    List<Hit> hits = hits(views).stream().map(hit -> hit.in(roughFromOld)).toList();
    Se3 floorFromRough = floor(hits, keepsLevel);
    List<Vec3> wallsM =
        hits.stream()
            .map(hit -> hit.in(floorFromRough))
            .filter(hit -> Math.abs(hit.normal.z()) < 0.3 && hit.pointM.z() > LAYER_M)
            .map(Hit::pointM)
            .toList();
    double coarseRad = sharpest(wallsM, 0, COARSE_RAD, 90);
    double typical =
        Median.of(
            IntStream.range(0, 30).mapToDouble(i -> sharpness(wallsM, Math.toRadians(3 * i))));
    boolean hasWalls =
        wallsM.size() >= MIN_HITS && sharpness(wallsM, coarseRad) > MIN_CONTRAST * typical;
    double wallsRad = hasWalls ? sharpest(wallsM, coarseRad, FINE_RAD, 25) : 0;
    Se3 floorFromOld = floorFromRough.times(roughFromOld);
    return new BuildingAxes(
        new Se3(
            So3.exp(Vec3.Z.times(-wallsRad)).times(floorFromOld.rotation()),
            Vec3.Z.times(floorFromOld.translation().z())),
        hasWalls);
  }

  private static List<PlanBuilder.View> render(SiteMap map, List<Se3> cameras) {
    Camera lens = map.surveyCamera();
    Camera camera = lens.downsampled(Math.max(1, lens.width() / RAYS_ACROSS));
    MapRenderer renderer = map.newRenderer();
    RayBatch rays = RayBatch.wholeImage(camera);
    List<PlanBuilder.View> views = new ArrayList<>();
    for (Se3 mapFromCamera : cameras) {
      renderer.render(mapFromCamera, rays);
      views.add(PlanBuilder.view(mapFromCamera, rays, 1, camera.width()));
    }
    return views;
  }

  private static List<Hit> hits(List<PlanBuilder.View> views) {
    List<Hit> hits = new ArrayList<>();
    for (PlanBuilder.View view : views) {
      for (int i = 0; i + view.width() < view.hitsM().size(); i++) {
        Vec3 normal = view.normal(i);
        if (normal.isFinite()) {
          hits.add(new Hit(view.hitsM().get(i), normal));
        }
      }
    }
    return hits;
  }

  /**
   * Fits z = a x + b y + c to the lowest large horizontal surface below the cameras, which are at z
   * = 0.
   */
  private static Se3 floor(List<Hit> hits, boolean keepsLevel) {
    List<Vec3> flatM =
        hits.stream()
            .filter(hit -> Math.abs(hit.normal.z()) > 0.9 && hit.pointM.z() < -LAYER_M)
            .map(Hit::pointM)
            .toList();
    Map<Long, Integer> layers = new TreeMap<>();
    flatM.forEach(point -> layers.merge(Math.round(point.z() / LAYER_M), 1, Integer::sum));
    double enough = Math.max(MIN_HITS, FLOOR_SHARE * layers.values().stream().reduce(0, Math::max));
    long lowest =
        layers.entrySet().stream()
            .filter(layer -> layer.getValue() >= enough)
            .findFirst()
            .orElseThrow(() -> new BadInputException("the map shows no floor"))
            .getKey();
    Vec3 plane = new Vec3(0, 0, lowest * LAYER_M);
    // A slope is held to 0 as if by one more point 1 m off, or by very many.
    double stiffness = keepsLevel ? 1e15 : 1;
    for (double bandM : BANDS_M) {
      Mat3 normalMatrix = Mat3.ofRows(Vec3.X, Vec3.Y, Vec3.ZERO).times(stiffness);
      Vec3 moments = Vec3.ZERO;
      for (Vec3 point : flatM) {
        Vec3 row = new Vec3(point.x(), point.y(), 1);
        if (Math.abs(row.dot(plane) - point.z()) < bandM) {
          normalMatrix = normalMatrix.plus(Mat3.outer(row, row));
          moments = moments.plus(row.times(point.z()));
        }
      }
      require(normalMatrix.m22() >= MIN_HITS, "the map shows no flat floor");
      plane = normalMatrix.solve(moments);
    }
    So3 rotation = So3.between(new Vec3(-plane.x(), -plane.y(), 1).normalized(), Vec3.Z);
    return new Se3(rotation, rotation.apply(Vec3.Z.times(-plane.z())));
  }

  /** The sharpest of the headings within so many steps of the given one. */
  private static double sharpest(List<Vec3> wallsM, double aroundRad, double stepRad, int steps) {
    record Trial(double headingRad, double sharpness) {}
    return IntStream.rangeClosed(-steps, steps)
        .mapToDouble(step -> aroundRad + step * stepRad)
        .mapToObj(headingRad -> new Trial(headingRad, sharpness(wallsM, headingRad)))
        .max(Comparator.comparingDouble(Trial::sharpness))
        .orElseThrow()
        .headingRad;
  }

  /**
   * Σ n² over a histogram of the points along each of the two axes. It peaks where whole walls fall
   * into single bins. Each point is spread over three bins by a quadratic B-spline, so that the sum
   * hardly depends on where their edges lie.
   */
  private static double sharpness(List<Vec3> wallsM, double headingRad) {
    double reachM = wallsM.stream().mapToDouble(Vec3::norm).max().orElse(0);
    int middle = (int) (reachM / WALL_BIN_M) + 2;
    Vec3 along = new Vec3(Math.cos(headingRad), Math.sin(headingRad), 0);
    double sum = 0;
    for (Vec3 axis : List.of(along, Vec3.Z.cross(along))) {
      double[] counts = new double[2 * middle + 1];
      for (Vec3 point : wallsM) {
        double place = point.dot(axis) / WALL_BIN_M + middle;
        int bin = (int) (place + 0.5);
        double off = place - bin;
        counts[bin - 1] += 0.5 * (0.5 - off) * (0.5 - off);
        counts[bin] += 0.75 - off * off;
        counts[bin + 1] += 0.5 * (0.5 + off) * (0.5 + off);
      }
      for (double count : counts) {
        sum += count * count;
      }
    }
    return sum;
  }
}

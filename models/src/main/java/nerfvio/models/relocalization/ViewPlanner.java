package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;

/**
 * Chooses poses to render, so that each surface is seen from every side that a camera could see it
 * from. It needs no vertical: free space is what the survey's rays passed through.
 */
public final class ViewPlanner {
  private static final Camera PROBE =
      LandmarkObservation.RENDER_CAMERA.downsampled(LandmarkObservation.RENDER_CAMERA.width() / 12);
  private static final int CANDIDATES_PER_VIEW = 8;
  private static final double FREE_CELL_M = 0.25;
  private static final double CLEARANCE_M = 0.25;
  private static final double SURFACE_CELL_M = 0.5;

  /** From closer than this, the map is too blurred to give landmarks. */
  private static final double MIN_RANGE_M = 0.7;

  /** Descriptors tolerate about this much change in the viewing direction. */
  private static final double DIRECTION_CELL_RAD = 0.5;

  private final MapRenderer renderer;
  private final Map<Aspect, Integer> timesSeen = new HashMap<>();

  private record Cell(long x, long y, long z) {
    static Cell of(Vec3 v, double size) {
      return new Cell(Math.round(v.x() / size), Math.round(v.y() / size), Math.round(v.z() / size));
    }

    @Override
    public int hashCode() {
      return Long.hashCode((x * 1009 + y) * 1013 + z);
    }
  }

  /** A piece of surface, seen from one direction. */
  private record Aspect(Cell surface, Cell direction) {}

  private record Candidate(Se3 mapFromCamera, List<Aspect> aspects, double novelty) {}

  /**
   * The unit of the lengths above: 1, unless the survey's mean range is outside 1 to 6, which
   * suggests another unit or a site that is no room.
   */
  private final double metre;

  private ViewPlanner(MapRenderer renderer, List<Se3> survey) {
    this.renderer = renderer;
    double range =
        survey.stream()
            .flatMapToDouble(
                pose ->
                    hits(pose).stream().mapToDouble(hit -> hit.minus(pose.translation()).norm()))
            .average()
            .orElse(1);
    metre = range / Math.min(Math.max(range, 1), 6);
  }

  /** At most {@code count} poses that add most to the survey's. The renderer must be shareable. */
  static List<Se3> plan(List<Se3> survey, MapRenderer renderer, int count) {
    ViewPlanner planner = new ViewPlanner(renderer, survey);
    List<Se3> poses = planner.randomPoses(survey, count * CANDIDATES_PER_VIEW);
    survey.forEach(pose -> planner.markSeen(planner.probe(pose)));
    return planner.mostNovel(poses.parallelStream().map(planner::probe).toList(), count);
  }

  /** Poses all over the free space that the survey saw. */
  public static List<Se3> acrossFreeSpace(List<Se3> survey, MapRenderer renderer, int count) {
    return new ViewPlanner(renderer, survey).randomPoses(survey, count);
  }

  /** Poses spread evenly over the free space, each of which faces some surface. */
  private List<Se3> randomPoses(List<Se3> survey, int count) {
    Map<Cell, Vec3> free = new LinkedHashMap<>();
    Map<Cell, Vec3> surface = new LinkedHashMap<>();
    for (Se3 pose : survey) {
      for (Vec3 hit : hits(pose)) {
        surface.putIfAbsent(Cell.of(hit, SURFACE_CELL_M * metre), hit);
        Vec3 ray = hit.minus(pose.translation());
        for (double m = 0; m < ray.norm() - CLEARANCE_M * metre; m += FREE_CELL_M * metre) {
          Vec3 point = pose.translation().plus(ray.normalized().times(m));
          free.putIfAbsent(Cell.of(point, FREE_CELL_M * metre), point);
        }
      }
    }
    return free.isEmpty()
        ? List.of()
        : pairs(List.copyOf(free.values()), List.copyOf(surface.values()), down(survey), count);
  }

  private static List<Se3> pairs(List<Vec3> eyes, List<Vec3> targets, Vec3 down, int count) {
    Random random = new Random(1);
    List<Se3> poses = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Vec3 eye = eyes.get(random.nextInt(eyes.size()));
      So3 rotation = level(targets.get(random.nextInt(targets.size())).minus(eye), down);
      if (Double.isFinite(rotation.w())) {
        poses.add(new Se3(rotation, eye));
      }
    }
    return poses;
  }

  /** The mean of the cameras' downward axes. */
  public static Vec3 down(List<Se3> survey) {
    return survey.stream()
        .map(pose -> pose.rotation().apply(Vec3.Y))
        .reduce(Vec3.ZERO, Vec3::plus)
        .normalized();
  }

  /** The rotation of a camera that looks in that direction, with no roll. */
  public static So3 level(Vec3 direction, Vec3 down) {
    Vec3 forward = direction.normalized();
    Vec3 right = down.cross(forward).normalized();
    return So3.of(Mat3.ofColumns(right, forward.cross(right), forward));
  }

  /** Chooses views greedily. Novelty only ever falls, so a stale value is an upper bound. */
  private List<Se3> mostNovel(List<Candidate> candidates, int count) {
    PriorityQueue<Candidate> queue =
        new PriorityQueue<>(Comparator.comparingDouble(candidate -> -candidate.novelty));
    queue.addAll(candidates);
    List<Se3> chosen = new ArrayList<>();
    while (chosen.size() < count && !queue.isEmpty()) {
      Candidate best = queue.remove();
      double novelty = 0;
      for (Aspect aspect : best.aspects) {
        double rank = 1 + timesSeen.getOrDefault(aspect, 0);
        novelty += 1 / rank;
      }
      if (novelty < best.novelty) {
        queue.add(new Candidate(best.mapFromCamera, best.aspects, novelty));
      } else if (novelty > 0) {
        chosen.add(best.mapFromCamera);
        markSeen(best);
      }
    }
    return chosen;
  }

  private void markSeen(Candidate view) {
    view.aspects.forEach(aspect -> timesSeen.merge(aspect, 1, Integer::sum));
  }

  private Candidate probe(Se3 mapFromCamera) {
    List<Aspect> aspects = new ArrayList<>();
    for (Vec3 hit : hits(mapFromCamera)) {
      Vec3 ray = hit.minus(mapFromCamera.translation());
      if (ray.norm() >= MIN_RANGE_M * metre) {
        Cell direction = Cell.of(ray.normalized(), DIRECTION_CELL_RAD);
        aspects.add(new Aspect(Cell.of(hit, SURFACE_CELL_M * metre), direction));
      }
    }
    return new Candidate(mapFromCamera, aspects, aspects.size());
  }

  private List<Vec3> hits(Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(PROBE);
    renderer.render(mapFromCamera, rays);
    return IntStream.range(0, rays.size())
        .filter(i -> rays.opacity[i] >= FloatImage.MIN_OPACITY)
        .mapToObj(i -> mapFromCamera.apply(new Vec3(rays.x[i], rays.y[i], 1).times(rays.depthM[i])))
        .toList();
  }
}

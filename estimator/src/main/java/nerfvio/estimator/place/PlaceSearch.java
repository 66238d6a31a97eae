package nerfvio.estimator.place;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the places at which the last stretch of driving may lie. Each step sweeps a fixed number of
 * the plan's blocks for new places, and scores all places on the stretch as it is now, so a step
 * costs the same in any site. One thread uses an instance.
 */
public final class PlaceSearch {
  /** A view is kept if it lies this far from the one before. */
  private static final double VIEW_SPACING_M = 0.5;

  private static final double VIEW_SPACING_RAD = 0.35;
  private static final int MAX_VIEWS = 24;
  private static final int BLOCKS_PER_STEP = 6;
  private static final int SWEPT_POINTS = 160;
  private static final int REFINED_POINTS = 400;
  private static final int MAX_PLACES = 16;

  /** Placements that lie closer than this are one place. */
  private static final double SAME_PLACE_M = 0.6;

  private final Supplier<SitePlan> plans;
  private final List<Stretch.View> views = new ArrayList<>();
  private List<Place> places = List.of();
  private Stretch.@Nullable View newest;
  private @Nullable Stretch latest;
  private @Nullable SitePlan plan;
  private @Nullable BlockSweep sweep;
  private int nextBlock;
  private long nextId;

  /**
   * One place at which the stretch may lie.
   *
   * @param id stays the same from step to step
   * @param score in surface voxels that fit perfectly
   * @param fit the score over the stretch's surface voxels, so 1 at most
   */
  public record Place(long id, Se3 mapFromOdom, double score, double fit) {}

  /** The plan is asked for at the first step, since many runs never need it. */
  public PlaceSearch(Supplier<SitePlan> plans) {
    this.plans = plans;
  }

  /** Adds a depth scan to the stretch. The frame {@code odom} must be level. */
  public void add(Se3 odomFromCamera, List<Vec3> pointsInCamera) {
    if (newest != null && (views.isEmpty() || isApart(newest, views.get(views.size() - 1)))) {
      views.add(newest);
    }
    if (views.size() >= MAX_VIEWS) {
      views.remove(0);
    }
    newest = new Stretch.View(odomFromCamera, pointsInCamera);
    latest = null;
  }

  /** Forgets the stretch and its places, after a break in odometry. */
  public void clear() {
    views.clear();
    newest = null;
    latest = null;
    forgetPlaces();
  }

  /** Starts the search anew, on the same stretch. */
  public void forgetPlaces() {
    places = List.of();
  }

  /** How many steps it takes to sweep the whole site. */
  public int stepsPerSweep() {
    return (plan().blocks().size() + BLOCKS_PER_STEP - 1) / BLOCKS_PER_STEP;
  }

  /** Whether the scans show a floor and something on it, without which a step finds nothing. */
  public boolean hasStretch() {
    return stretch().isPresent();
  }

  /** Searches on, and returns the places, the best first. */
  public List<Place> step() {
    Stretch stretch = stretch().orElse(null);
    if (stretch == null) {
      return List.of();
    }
    List<Vec3> some = spread(stretch.surface(), REFINED_POINTS);
    List<Place> all = new ArrayList<>();
    for (Place place : places) {
      Se3 planFromOdom = plan().mapFromPlan().inverse().times(place.mapFromOdom());
      all.add(refined(place.id(), Placement.of(planFromOdom, stretch), stretch, some));
    }
    for (Placement peak : sweepOn(stretch)) {
      all.add(refined(nextId++, peak, stretch, some));
    }
    places = bestDistinct(all, stretch);
    return places;
  }

  private List<Placement> sweepOn(Stretch stretch) {
    if (sweep == null) {
      sweep = new BlockSweep();
    }
    List<SitePlan.Block> blocks = plan().blocks();
    List<Vec3> points = spread(stretch.surface(), SWEPT_POINTS);
    List<Placement> peaks = new ArrayList<>();
    for (int left = Math.min(BLOCKS_PER_STEP, blocks.size()); left > 0; left--) {
      peaks.addAll(sweep.peaks(points, plan().occupancy(), blocks.get(nextBlock)));
      nextBlock = (nextBlock + 1) % blocks.size();
    }
    return peaks;
  }

  private Place refined(long id, Placement rough, Stretch stretch, List<Vec3> points) {
    Placement placement = rough.refined(points, plan().occupancy());
    double score = placement.score(stretch, plan().occupancy());
    return new Place(
        id,
        plan().mapFromPlan().times(placement.planFromOdom(stretch)),
        score,
        score / stretch.surface().size());
  }

  /** Of two entries for one place, the better one's pose and the older one's id remain. */
  private List<Place> bestDistinct(List<Place> all, Stretch stretch) {
    all.sort(Comparator.comparingDouble(place -> -place.score()));
    List<Place> kept = new ArrayList<>();
    for (Place place : all) {
      int same =
          IntStream.range(0, kept.size())
              .filter(i -> distanceM(kept.get(i), place, stretch) < SAME_PLACE_M)
              .findFirst()
              .orElse(-1);
      if (same >= 0) {
        Place better = kept.get(same);
        kept.set(
            same,
            new Place(
                Math.min(better.id(), place.id()),
                better.mapFromOdom(),
                better.score(),
                better.fit()));
      } else if (kept.size() < MAX_PLACES) {
        kept.add(place);
      }
    }
    return List.copyOf(kept);
  }

  private double distanceM(Place a, Place b, Stretch stretch) {
    Se3 planFromMap = plan().mapFromPlan().inverse();
    return Placement.of(planFromMap.times(a.mapFromOdom()), stretch)
        .distanceM(Placement.of(planFromMap.times(b.mapFromOdom()), stretch));
  }

  private Optional<Stretch> stretch() {
    if (latest == null && newest != null) {
      latest = Stretch.of(with(newest)).orElse(null);
    }
    return Optional.ofNullable(latest);
  }

  private SitePlan plan() {
    if (plan == null) {
      plan = plans.get();
    }
    return plan;
  }

  private List<Stretch.View> with(Stretch.View last) {
    List<Stretch.View> all = new ArrayList<>(views);
    all.add(last);
    return all;
  }

  private static boolean isApart(Stretch.View a, Stretch.View b) {
    return a.odomFromCamera().distanceTo(b.odomFromCamera()) > VIEW_SPACING_M
        || a.odomFromCamera().angleToRad(b.odomFromCamera()) > VIEW_SPACING_RAD;
  }

  private static List<Vec3> spread(List<Vec3> points, int limit) {
    int count = Math.min(limit, points.size());
    return IntStream.range(0, count).mapToObj(i -> points.get(i * points.size() / count)).toList();
  }
}

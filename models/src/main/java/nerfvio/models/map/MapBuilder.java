package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Supplier;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.multiview.SceneDepth;
import nerfvio.models.survey.Regions;

/** Builds a map from posed views, on all cores. Only one tile's views are in memory at a time. */
public final class MapBuilder {
  /** The stages that come before the tiles in a survey of several, in order. */
  public enum Preparation {
    DIVIDING,
    DRAFTING
  }

  /** The stages of a tile's build, in order. */
  public enum Stage {
    READING,
    MATCHING,
    FUSING,
    TRAINING_FIELD,
    TRAINING_PROPOSERS
  }

  /** Receives a stage's progress, often and from any thread. Throwing ends the build. */
  @FunctionalInterface
  public interface Listener {
    void advanced(Stage stage, double share, OptionalDouble rmsError);

    default void prepared(Preparation stage, double share) {}

    /** The stages that follow are those of this tile, counted from 0. */
    default void began(int tile, int tiles) {}

    /** The region about this place gave no tile. */
    default void leftOut(Vec3 centreM, String cause) {}
  }

  /** Keeps finished tiles for a later build, in case this one is interrupted. */
  @FunctionalInterface
  public interface Checkpoints {
    Checkpoints NONE = (key, builder) -> builder.get();

    /** The tile that was kept under this key, or else the builder's. */
    Tile get(String key, Supplier<Tile> builder);
  }

  /** Receives a first, coarse map of a large site, and better ones as its tiles are finished. */
  @FunctionalInterface
  public interface Drafts {
    Drafts NONE = (draft, finished) -> {};

    /** Of the map's tiles, this many are final. */
    void accept(SiteMap draft, int finished);
  }

  /** A smaller site is finished soon enough. */
  private static final int MIN_DRAFTED_TILES = 3;

  /** The draft is renewed after each such part of the tiles, since all of it is written anew. */
  private static final int DRAFT_PARTS = 4;

  private final List<TilePlan> plans;
  private final double typicalDepthM;
  private final Optional<Duration> timeEach;
  private final Checkpoints checkpoints;
  private final Listener listener;

  /** Stands for the whole survey, since a tile's territory depends on the others' views. */
  private final String digest;

  /** The best tile so far of each plan, by the plan's index. */
  private final Map<Integer, Tile> tiles = new TreeMap<>();

  private MapBuilder(
      List<TilePlan> plans,
      double typicalDepthM,
      Optional<Duration> trainingTime,
      Checkpoints checkpoints,
      Listener listener) {
    this.plans = plans;
    this.typicalDepthM = typicalDepthM;
    this.timeEach = trainingTime.map(time -> time.dividedBy(plans.size()));
    this.checkpoints = checkpoints;
    this.listener = listener;
    String inputs =
        typicalDepthM + " " + timeEach + plans.parallelStream().map(TilePlan::digest).toList();
    this.digest = UUID.nameUUIDFromBytes(inputs.getBytes(UTF_8)).toString();
  }

  /**
   * The tiles share {@code trainingTime}. Without a time, the same views always give the same map.
   */
  public static SiteMap build(
      List<SurveyView> views,
      Optional<Duration> trainingTime,
      Checkpoints checkpoints,
      Drafts drafts,
      Listener listener) {
    require(!views.isEmpty(), "the survey has no image with a pose");
    double typicalDepthM = SceneDepth.of(views);
    List<Regions.Region> regions = Regions.of(views, typicalDepthM);
    if (regions.size() == 1) {
      listener.began(0, 1);
      TilePlan plan = TilePlan.alone(regions.get(0), typicalDepthM);
      return new SiteMap(
          List.of(new TileBuilder(plan, typicalDepthM, listener).build(trainingTime)));
    }
    listener.prepared(Preparation.DIVIDING, 0);
    List<TilePlan> plans =
        TilePlan.ofSite(
            regions, typicalDepthM, share -> listener.prepared(Preparation.DIVIDING, share));
    return new MapBuilder(plans, typicalDepthM, trainingTime, checkpoints, listener).site(drafts);
  }

  private SiteMap site(Drafts drafts) {
    int count = plans.size();
    boolean isDrafted = count >= MIN_DRAFTED_TILES;
    if (isDrafted) {
      draft();
    }
    for (int i = 0; i < count; i++) {
      boolean beginsPart = i == 0 || i * DRAFT_PARTS / count > (i - 1) * DRAFT_PARTS / count;
      if (isDrafted && beginsPart && !tiles.isEmpty()) {
        drafts.accept(soFar(), i);
      }
      finish(i);
    }
    return soFar();
  }

  private void draft() {
    listener.prepared(Preparation.DRAFTING, 0);
    for (int i = 0; i < plans.size(); i++) {
      TileBuilder builder =
          new TileBuilder(plans.get(i), typicalDepthM, (stage, share, error) -> {});
      try {
        tiles.put(i, checkpoints.get(digest + "-draft-" + i, builder::draft));
      } catch (BadInputException fault) {
        // The draft does without that tile. Its final build reports the fault, if it remains.
      }
      listener.prepared(Preparation.DRAFTING, (i + 1.0) / plans.size());
    }
  }

  private void finish(int index) {
    listener.began(index, plans.size());
    TileBuilder builder = new TileBuilder(plans.get(index), typicalDepthM, listener);
    tiles.remove(index);
    try {
      tiles.put(index, checkpoints.get(digest + "-" + index, () -> builder.build(timeEach)));
    } catch (BadInputException fault) {
      // A region that gives no tile fails the build only if no other region gave one.
      if (tiles.isEmpty() && index == plans.size() - 1) {
        throw fault;
      }
      listener.leftOut(plans.get(index).region().centreM(), String.valueOf(fault.getMessage()));
    }
  }

  private SiteMap soFar() {
    return new SiteMap(List.copyOf(tiles.values()));
  }
}

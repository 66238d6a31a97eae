package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.UUID;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.field.FieldQuantizer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.multiview.MultiViewStereo;
import nerfvio.models.multiview.PoseRefiner;
import nerfvio.models.multiview.SceneDepth;
import nerfvio.models.relocalization.Proposers;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.PlanarHoles;
import nerfvio.models.survey.Regions;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;
import nerfvio.models.training.FieldTrainer;

/** Builds a map from posed views, on all cores. Only one tile's views are in memory at a time. */
public final class MapBuilder {
  private static final int DIGESTED_IMAGES = 5;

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

  private final double typicalDepthM;
  private final Listener listener;

  private MapBuilder(double typicalDepthM, Listener listener) {
    this.typicalDepthM = typicalDepthM;
    this.listener = listener;
  }

  /**
   * The tiles share {@code trainingTime}. Without a time, the same views always give the same map.
   */
  public static SiteMap build(
      List<SurveyView> views,
      Optional<Duration> trainingTime,
      Checkpoints checkpoints,
      Listener listener) {
    require(!views.isEmpty(), "the survey has no image with a pose");
    MapBuilder builder = new MapBuilder(SceneDepth.of(views), listener);
    List<Regions.Region> regions = Regions.of(views, builder.typicalDepthM);
    Optional<Duration> timeEach = trainingTime.map(time -> time.dividedBy(regions.size()));
    List<Tile> tiles = new ArrayList<>();
    for (int i = 0; i < regions.size(); i++) {
      listener.began(i, regions.size());
      Regions.Region region = regions.get(i);
      try {
        tiles.add(
            regions.size() == 1
                ? builder.tile(region, timeEach)
                : checkpoints.get(
                    builder.key(region, timeEach), () -> builder.tile(region, timeEach)));
      } catch (BadInputException fault) {
        // A region that gives no tile fails the build only if no other region gave one.
        if (tiles.isEmpty() && i == regions.size() - 1) {
          throw fault;
        }
        listener.leftOut(region.centreM(), String.valueOf(fault.getMessage()));
      }
    }
    return new SiteMap(List.copyOf(tiles));
  }

  /** A digest of what a tile is built from. A few images stand for all, which take long to read. */
  private String key(Regions.Region region, Optional<Duration> trainingTime) {
    StringBuilder inputs = new StringBuilder().append(typicalDepthM).append(trainingTime);
    for (SurveyView view : region.views()) {
      inputs.append(List.of(view.name(), view.camera(), view.mapFromCamera(), view.hasRange()));
    }
    for (SurveyView view : Subsample.middles(region.views(), DIGESTED_IMAGES)) {
      inputs.append(view.load().map(MapBuilder::digest));
    }
    return UUID.nameUUIDFromBytes(inputs.toString().getBytes(UTF_8)).toString();
  }

  private static List<Integer> digest(SurveyView.Pixels pixels) {
    return List.of(
        Arrays.hashCode(pixels.image().pixels()),
        pixels.depth().map(depth -> Arrays.hashCode(depth.depthM())).orElse(0));
  }

  /**
   * Builds a tile. Its frame is centred on the region, since floats could not resolve a far origin.
   */
  private Tile tile(Regions.Region region, Optional<Duration> trainingTime) {
    Se3 mapFromTile = new Se3(So3.IDENTITY, region.centreM());
    List<TrainingKeyframe> keyframes =
        matched(
            KeyframeLoader.load(region.views(), typicalDepthM, progress(Stage.READING)).stream()
                .map(k -> k.withPose(mapFromTile.inverse().times(k.mapFromCamera())))
                .toList());
    progress(Stage.FUSING).accept(0);
    FieldTrainer.Result trained =
        FieldTrainer.of(keyframes)
            .train(
                trainingTime,
                (share, error) ->
                    listener.advanced(Stage.TRAINING_FIELD, share, OptionalDouble.of(error)));
    List<Se3> viewpoints = keyframes.stream().map(TrainingKeyframe::mapFromCamera).toList();
    RadianceField field = FieldQuantizer.quantize(trained.field(), viewpoints);
    Proposers proposers =
        Proposers.train(
            keyframes.stream()
                .map(k -> new Proposers.Keyframe(k.image(), k.camera(), k.mapFromCamera()))
                .toList(),
            trained.detail(),
            field::newRenderer,
            progress(Stage.TRAINING_PROPOSERS));
    Tile.Summary summary =
        new Tile.Summary(
            region.views().get(0).camera(), region.views().size(), viewpoints, trained.rmsError());
    return new Tile(mapFromTile, 0, ContentSource.of(field), proposers, List.of(), summary);
  }

  /** The keyframes, with poses that agree and with the holes of their ranges closed. */
  private List<TrainingKeyframe> matched(List<TrainingKeyframe> given) {
    DoubleConsumer progress = progress(Stage.MATCHING);
    progress.accept(0);
    List<TrainingKeyframe> rough =
        MultiViewStereo.complete(
            given,
            typicalDepthM,
            MultiViewStereo.COARSE_STRIDE_PX,
            share -> progress.accept(0.2 * share));
    List<Se3> poses = PoseRefiner.refine(rough, typicalDepthM);
    List<TrainingKeyframe> posed =
        IntStream.range(0, given.size())
            .mapToObj(i -> given.get(i).withPose(poses.get(i)))
            .toList();
    return MultiViewStereo.complete(
            posed,
            typicalDepthM,
            MultiViewStereo.FINE_STRIDE_PX,
            share -> progress.accept(0.4 + 0.6 * share))
        .parallelStream()
        .map(keyframe -> keyframe.withRange(PlanarHoles.closed(keyframe.range())))
        .toList();
  }

  private DoubleConsumer progress(Stage stage) {
    return share -> listener.advanced(stage, share, OptionalDouble.empty());
  }
}

package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.field.FieldQuantizer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.MapBuilder.Stage;
import nerfvio.models.multiview.MultiViewStereo;
import nerfvio.models.multiview.PoseRefiner;
import nerfvio.models.relocalization.Proposers;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.PlanarHoles;
import nerfvio.models.survey.Territory;
import nerfvio.models.survey.TrainingKeyframe;
import nerfvio.models.training.FieldTrainer;
import nerfvio.models.training.RayBudget;

/** Builds one tile from its plan, on all cores. */
final class TileBuilder {
  /** A learned tile has half a D455's resolution, which makes it small and quick to train. */
  private static final double LEARNED_IMAGE_PIXELS = 0.11e6;

  /** One trip sees farther surfaces too badly for fixes, and their noise would fill the file. */
  private static final double LEARNED_RANGE_M = 7;

  /**
   * The shape takes most of a tile's bytes, and voxels this coarse leave room for a second light.
   */
  private static final double LEARNED_VOXEL_PX = 7;

  private static final int LEARNED_LANDMARKS = 10_000;

  private final TilePlan plan;
  private final double typicalDepthM;
  private final MapBuilder.Listener listener;

  TileBuilder(TilePlan plan, double typicalDepthM, MapBuilder.Listener listener) {
    this.plan = plan;
    this.typicalDepthM = typicalDepthM;
    this.listener = listener;
  }

  /** Without a time, the same plan always gives the same tile. */
  Tile build(Optional<Duration> trainingTime) {
    boolean isAlone = plan.neighbourhood().isEmpty();
    List<TrainingKeyframe> given =
        inTile(KeyframeLoader.read(plan.keyframes(), progress(Stage.READING)));

    progress(Stage.MATCHING).accept(0);
    List<TrainingKeyframe> keyframes =
        withHolesClosed(
            MultiViewStereo.complete(
                isAlone ? withRefinedPoses(given) : given,
                typicalDepthM,
                MultiViewStereo.FINE_STRIDE_PX,
                share -> progress(Stage.MATCHING).accept(isAlone ? 0.4 + 0.6 * share : share)),
            isAlone ? Double.POSITIVE_INFINITY : PlanarHoles.trustedDepthM(given));
    // Refined keyframes no longer agree with the poses of the other views.
    List<TrainingKeyframe> heldOut =
        poses(keyframes).equals(poses(given))
            ? inTile(KeyframeLoader.read(plan.heldOut(), share -> {}))
            : List.of();
    progress(Stage.FUSING).accept(0);
    FieldTrainer.Result trained =
        trainer(keyframes, isAlone ? RayBudget.SINGLE_TILE : RayBudget.TILE_OF_SITE)
            .train(
                trainingTime,
                heldOut,
                (share, error) ->
                    listener.advanced(Stage.TRAINING_FIELD, share, OptionalDouble.of(error)));
    return tile(keyframes, trained, trained.detail());
  }

  /** A coarse tile from a few small images. Only their own landmarks propose poses. */
  Tile draft() {
    List<TrainingKeyframe> given = inTile(TilePlan.readForDraft(plan.keyframes()));
    List<TrainingKeyframe> keyframes =
        withHolesClosed(
            MultiViewStereo.roughIfNeeded(given, typicalDepthM), PlanarHoles.trustedDepthM(given));
    FieldTrainer.Result trained =
        trainer(keyframes, RayBudget.DRAFT)
            .train(Optional.empty(), List.of(), (share, error) -> {});
    return tile(keyframes, trained, 0);
  }

  /** A small tile from one trip. Its poses stay as given, since they tie it to the survey. */
  Tile learn() {
    List<TrainingKeyframe> given =
        inTile(
            KeyframeLoader.read(plan.keyframes(), LEARNED_IMAGE_PIXELS, progress(Stage.READING)));
    progress(Stage.MATCHING).accept(0);
    List<TrainingKeyframe> keyframes =
        withHolesClosed(
                MultiViewStereo.roughIfNeeded(given, typicalDepthM),
                PlanarHoles.trustedDepthM(given))
            .stream()
            .map(keyframe -> keyframe.withRange(keyframe.range().upTo(LEARNED_RANGE_M)))
            .toList();
    progress(Stage.FUSING).accept(0);
    FieldTrainer.Result trained =
        FieldTrainer.of(keyframes, Optional.empty(), RayBudget.LEARNED_TILE, LEARNED_VOXEL_PX)
            .train(
                Optional.empty(),
                List.of(),
                (share, error) ->
                    listener.advanced(Stage.TRAINING_FIELD, share, OptionalDouble.of(error)));
    return tile(
        keyframes,
        trained,
        (photographs, field) ->
            Proposers.ofKeyframes(
                photographs,
                LEARNED_LANDMARKS,
                field::newRenderer,
                progress(Stage.TRAINING_PROPOSERS)));
  }

  private List<TrainingKeyframe> inTile(List<TrainingKeyframe> inMap) {
    Se3 tileFromMap = plan.mapFromTile().inverse();
    return inMap.stream().map(k -> k.withPose(tileFromMap.times(k.mapFromCamera()))).toList();
  }

  private List<TrainingKeyframe> withRefinedPoses(List<TrainingKeyframe> given) {
    List<TrainingKeyframe> rough =
        MultiViewStereo.complete(
            given,
            typicalDepthM,
            MultiViewStereo.COARSE_STRIDE_PX,
            share -> progress(Stage.MATCHING).accept(0.2 * share));
    List<Se3> poses = PoseRefiner.refine(rough, i -> false, typicalDepthM);
    return IntStream.range(0, given.size())
        .mapToObj(i -> given.get(i).withPose(poses.get(i)))
        .toList();
  }

  private static List<TrainingKeyframe> withHolesClosed(
      List<TrainingKeyframe> keyframes, double maxDepthM) {
    return keyframes.parallelStream()
        .map(keyframe -> keyframe.withRange(PlanarHoles.closed(keyframe.range(), maxDepthM)))
        .toList();
  }

  private FieldTrainer trainer(List<TrainingKeyframe> keyframes, RayBudget budget) {
    require(!keyframes.isEmpty(), "none of the survey's images could be read");
    Optional<Territory> territory =
        plan.neighbourhood()
            .map(
                near ->
                    Territory.of(
                        keyframes, plan.mapFromTile(), near.own(), near.rivals(), typicalDepthM));
    require(
        territory.filter(Territory::isEmpty).isEmpty(),
        "its images have no depth, or show only what other tiles hold");
    return FieldTrainer.of(keyframes, territory, budget);
  }

  private Tile tile(List<TrainingKeyframe> keyframes, FieldTrainer.Result trained, double detail) {
    return tile(
        keyframes,
        trained,
        (photographs, field) ->
            Proposers.train(
                photographs, detail, field::newRenderer, progress(Stage.TRAINING_PROPOSERS)));
  }

  private Tile tile(
      List<TrainingKeyframe> keyframes,
      FieldTrainer.Result trained,
      BiFunction<List<Proposers.Keyframe>, RadianceField, Proposers> training) {
    List<Se3> viewpoints = poses(keyframes);
    RadianceField field = FieldQuantizer.quantize(trained.field(), viewpoints);
    Proposers proposers =
        training.apply(
            keyframes.stream()
                .map(k -> new Proposers.Keyframe(k.image(), k.camera(), k.mapFromCamera()))
                .toList(),
            field);
    List<SurveyView> views = plan.region().views();
    Tile.Summary summary =
        new Tile.Summary(views.get(0).camera(), views.size(), viewpoints, trained.rmsError());
    List<TileSection> sections =
        plan.neighbourhood().isPresent() ? List.of(TerritoryMark.OWNS) : List.of();
    return new Tile(plan.mapFromTile(), 0, ContentSource.of(field), proposers, sections, summary);
  }

  private static List<Se3> poses(List<TrainingKeyframe> keyframes) {
    return keyframes.stream().map(TrainingKeyframe::mapFromCamera).toList();
  }

  private DoubleConsumer progress(Stage stage) {
    return share -> listener.advanced(stage, share, OptionalDouble.empty());
  }
}

package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinTask;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.network.Mlp;
import nerfvio.models.relocalization.Proposers.Keyframe;
import nerfvio.models.relocalization.ThumbnailSource.Lens;
import nerfvio.models.survey.Subsample;

/** Trains both proposers in parallel. The result does not depend on the number of threads. */
final class ProposerTraining {
  private static final int MAX_KEYFRAMES = 200;

  /** The work below is for a room, which takes at least this many keyframes to survey. */
  private static final double ROOM_KEYFRAMES = 90;

  private static final int LANDMARKS = 120_000;
  static final int MIN_LANDMARK_LIMIT = 30_000;
  private static final int LANDMARK_RENDERS = 500;
  private static final int NETWORK_RENDERS = 4000;
  private static final int NETWORK_STEPS = 4000;

  private final List<Keyframe> keyframes;
  private final List<Se3> survey;
  private final double effort;
  private final int maxLandmarks;
  private final Supplier<MapRenderer> newRenderer;
  private final Map<Thread, MapRenderer> renderers = new ConcurrentHashMap<>();
  private final ProgressCounter counter;

  ProposerTraining(
      List<Keyframe> all,
      double detail,
      int leastLandmarkLimit,
      Supplier<MapRenderer> newRenderer,
      DoubleConsumer progress) {
    this.keyframes = Subsample.firsts(all, MAX_KEYFRAMES);
    this.survey = all.stream().map(Keyframe::mapFromCamera).toList();
    // A small survey has both fewer surfaces and fewer places to see them from.
    this.effort = Math.min(detail, Math.pow(keyframes.size() / ROOM_KEYFRAMES, 1.5));
    this.maxLandmarks = Math.max(leastLandmarkLimit, (int) (detail * LANDMARKS));
    this.newRenderer = newRenderer;
    this.counter = new ProgressCounter(progress);
  }

  /** The network trains on one core, while the other cores index the landmarks. */
  Proposers run() {
    List<TrainingView> examples = examples();
    int steps = Math.max(1, scaled(NETWORK_STEPS));
    ForkJoinTask<NetworkProposer> network =
        ForkJoinTask.adapt(
                () -> NetworkTrainer.train(examples, steps, () -> counter.advance(0.2 / steps)))
            .fork();
    LandmarkIndex index = LandmarkIndexer.index(observations(), maxLandmarks);
    Proposers proposers = new Proposers(index, network.join());
    counter.advance(1);
    return proposers;
  }

  /** The file needs a network, so this gives the smallest that has the right inputs and outputs. */
  Proposers landmarksAlone() {
    Mlp unused = Mlp.random(new Random(1), ThumbnailSource.THUMBNAIL_PIXELS, PoseOutput.LENGTH);
    LandmarkIndex index = LandmarkIndexer.index(observations(), maxLandmarks);
    counter.advance(1);
    return new Proposers(
        index, new NetworkProposer(Lens.within(keyframes.get(0).camera()), unused));
  }

  private List<TrainingView> examples() {
    Lens lens = Lens.within(keyframes.get(0).camera());
    Random random = new Random(3);
    List<Se3> poses =
        Stream.generate(() -> NetworkTrainer.poseAround(survey, random))
            .limit(scaled(NETWORK_RENDERS))
            .toList();
    List<TrainingView> examples = new ArrayList<>();
    examples.addAll(
        each(
            keyframes,
            0.01,
            k ->
                new TrainingView(
                    ThumbnailSource.photographed(k.image(), k.camera(), lens), k.mapFromCamera())));
    examples.addAll(
        each(
            poses,
            0.17,
            pose -> new TrainingView(ThumbnailSource.rendered(pose, this::render, lens), pose)));
    return examples;
  }

  private List<List<LandmarkObservation>> observations() {
    List<List<LandmarkObservation>> views = new ArrayList<>();
    views.addAll(
        each(
            keyframes,
            0.05,
            k ->
                LandmarkObservation.inPhotograph(
                    k.image(), k.camera(), k.mapFromCamera(), this::render)));
    List<Se3> photographed = keyframes.stream().map(Keyframe::mapFromCamera).toList();
    List<Se3> poses = ViewPlanner.plan(photographed, this::render, scaled(LANDMARK_RENDERS));
    views.addAll(each(poses, 0.52, pose -> LandmarkObservation.inRender(pose, this::render)));
    return views;
  }

  /**
   * Applies {@code work} to the items on all cores, and reports that as {@code share} of the
   * progress.
   */
  private <T, R> List<R> each(List<T> items, double share, Function<T, R> work) {
    return items.parallelStream()
        .map(
            item -> {
              R result = work.apply(item);
              counter.advance(share / items.size());
              return result;
            })
        .toList();
  }

  private int scaled(int forRoom) {
    return (int) Math.ceil(forRoom * effort);
  }

  private void render(Se3 mapFromCamera, RayBatch rays) {
    renderers
        .computeIfAbsent(Thread.currentThread(), thread -> newRenderer.get())
        .render(mapFromCamera, rays);
  }
}

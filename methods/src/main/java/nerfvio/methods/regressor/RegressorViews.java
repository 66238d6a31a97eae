package nerfvio.methods.regressor;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.relocalization.FloatImage;
import nerfvio.models.relocalization.ThumbnailSource;
import nerfvio.models.relocalization.ThumbnailSource.Lens;
import nerfvio.models.relocalization.TrainingView;
import nerfvio.models.relocalization.ViewPlanner;
import nerfvio.models.survey.Subsample;

/** Gathers a regressor's training views, on all cores. */
final class RegressorViews {
  private static final int MAX_PHOTOGRAPHS = 2000;

  /**
   * The share of the renders that is spread over all free space. The rest lie near the survey's
   * path, where the box is most likely to go again.
   */
  private static final double FREE_SPACE_SHARE = 0.25;

  /** The spread of the renders about the survey's path; vertically it is half of this. */
  private static final double SHIFT_SIGMA_M = 0.45;

  private static final double NEAREST_TARGET_M = 1;
  private static final double AIM_SIGMA_RAD = 0.2;
  private static final double MIN_COVERAGE = 0.5;

  /** The renders of one parallel task: enough that making the task's renderer costs little. */
  private static final int CHUNK = 100;

  private RegressorViews() {}

  static List<TrainingView> photographed(
      List<SurveyView> views, WarpedTransform mapFromTile, Lens lens) {
    return Subsample.firsts(views, MAX_PHOTOGRAPHS).parallelStream()
        .flatMap(
            view ->
                view.load().stream()
                    .map(
                        pixels ->
                            new TrainingView(
                                ThumbnailSource.photographed(pixels.image(), view.camera(), lens),
                                mapFromTile.applyInverse(view.mapFromCamera()))))
        .toList();
  }

  /** Renders {@code count} views, and returns those that show enough of the map. */
  static List<TrainingView> rendered(
      List<Se3> survey,
      Supplier<MapRenderer> renderers,
      Lens lens,
      int count,
      DoubleConsumer advance) {
    Random random = new Random(4);
    List<Se3> poses =
        new ArrayList<>(
            ViewPlanner.acrossFreeSpace(survey, renderers.get(), (int) (FREE_SPACE_SHARE * count)));
    Vec3 down = ViewPlanner.down(survey);
    MapRenderer renderer = renderers.get();
    while (poses.size() < count) {
      poses.add(beside(survey.get(random.nextInt(survey.size())), down, renderer, random));
    }
    return IntStream.range(0, (count + CHUNK - 1) / CHUNK)
        .parallel()
        .mapToObj(i -> poses.subList(i * CHUNK, Math.min(count, (i + 1) * CHUNK)))
        .flatMap(
            chunk -> {
              List<TrainingView> examples = render(chunk, renderers.get(), lens);
              advance.accept((double) chunk.size() / count);
              return examples.stream();
            })
        .toList();
  }

  /** A pose near a keyframe's, from which it looks at something that the keyframe saw. */
  private static Se3 beside(Se3 keyframe, Vec3 down, MapRenderer renderer, Random random) {
    RayBatch ray = new RayBatch(1, 0.01);
    ray.add(random.nextGaussian(0, AIM_SIGMA_RAD), random.nextGaussian(0, AIM_SIGMA_RAD));
    renderer.render(keyframe, ray);
    Vec3 target =
        keyframe.apply(
            new Vec2(ray.x[0], ray.y[0]).atDepth(Math.max(NEAREST_TARGET_M, ray.depthM[0])));
    Vec3 shift = Vec3.gaussian(random, SHIFT_SIGMA_M);
    Vec3 eye = keyframe.translation().plus(shift).minus(down.times(shift.dot(down) / 2));
    // The new pose keeps the keyframe's roll.
    So3 rotation =
        ViewPlanner.level(target.minus(eye), down)
            .times(ViewPlanner.level(keyframe.rotation().apply(Vec3.Z), down).inverse());
    return new Se3(rotation.times(keyframe.rotation()), eye);
  }

  private static List<TrainingView> render(List<Se3> poses, MapRenderer renderer, Lens lens) {
    RayBatch rays = RayBatch.wholeImage(lens.sourceCamera());
    List<TrainingView> examples = new ArrayList<>();
    for (Se3 pose : poses) {
      renderer.render(pose, rays);
      if (IntStream.range(0, rays.size())
              .filter(i -> rays.opacity[i] >= FloatImage.MIN_OPACITY)
              .count()
          >= MIN_COVERAGE * rays.size()) {
        examples.add(new TrainingView(ThumbnailSource.of(rays, lens), pose));
      }
    }
    return examples;
  }
}

package nerfvio.models.multiview;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;

/** Estimates a survey's typical scene depth, which scales every length that depends on the site. */
public final class SceneDepth {
  private static final int SAMPLES = 7;
  private static final int CANDIDATES = 600;
  private static final int GROUP = 5;
  private static final int ROUNDS = 2;
  private static final int MIN_DEPTHS = 30;

  private SceneDepth() {}

  /**
   * Returns the median depth of a few views: measured if possible, and else from stereo matching.
   */
  public static double of(List<SurveyView> views) {
    List<SurveyView> ranged = views.stream().filter(SurveyView::hasRange).toList();
    OptionalDouble depthM =
        ranged.isEmpty()
            ? OptionalDouble.empty()
            : median(KeyframeLoader.read(Subsample.middles(ranged, SAMPLES), share -> {}));
    return depthM.isPresent()
        ? depthM.getAsDouble()
        : matched(Subsample.middles(views, CANDIDATES));
  }

  /**
   * Finds the depth by multi-view stereo. Selecting source views needs a depth already, so the
   * search starts from the survey's extent and iterates.
   */
  private static double matched(List<SurveyView> views) {
    List<Se3> poses = views.stream().map(SurveyView::mapFromCamera).toList();
    ViewSelection selection =
        new ViewSelection(views.stream().map(SurveyView::camera).toList(), poses);
    double depthM = firstGuessM(poses);
    require(
        depthM > 0,
        "the survey has no depth, and its camera stays in one place: walk round with it");
    boolean found = false;
    for (int round = 0; round < ROUNDS; round++) {
      List<TrainingKeyframe> matched = new ArrayList<>();
      for (int view :
          Subsample.middles(IntStream.range(0, views.size()).boxed().toList(), SAMPLES)) {
        List<SurveyView> group =
            Stream.concat(Stream.of(view), selection.atDepth(view, depthM, GROUP - 1).stream())
                .map(views::get)
                .toList();
        matched.addAll(
            MultiViewStereo.complete(
                KeyframeLoader.read(group, share -> {}),
                depthM,
                2 * MultiViewStereo.COARSE_STRIDE_PX,
                share -> {}));
      }
      OptionalDouble median = median(matched);
      found |= median.isPresent();
      depthM = median.orElse(depthM / 4);
    }
    require(
        found,
        "the survey has no depth, and its images do not match each other: check its poses and calibration, the light and the texture");
    return depthM;
  }

  /** Four times the radius within which a typical view has a twentieth of the others. */
  private static double firstGuessM(List<Se3> poses) {
    return 4
        * Median.of(
            Subsample.middles(poses, SAMPLES).stream()
                .mapToDouble(
                    pose ->
                        poses.stream()
                            .mapToDouble(pose::distanceTo)
                            .sorted()
                            .toArray()[Math.min(poses.size() - 1, 1 + poses.size() / 20)]));
  }

  private static OptionalDouble median(List<TrainingKeyframe> keyframes) {
    double[] depthsM =
        keyframes.stream().flatMapToDouble(k -> k.range().someDepthsM()).sorted().toArray();

    return depthsM.length >= MIN_DEPTHS
        ? OptionalDouble.of(depthsM[depthsM.length / 2])
        : OptionalDouble.empty();
  }
}

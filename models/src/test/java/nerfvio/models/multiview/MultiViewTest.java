package nerfvio.models.multiview;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.models.RoomView;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.TrainingKeyframe;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class MultiViewTest {
  private static final double DEPTH_M = 2.2;

  @Test
  void matchingFindsTheDepthsOfASurveyWithNone() {
    List<TrainingKeyframe> keyframes = read(RoomView.walk(10, false));
    TrainingKeyframe middle = MultiViewStereo.complete(keyframes, DEPTH_M, 3, share -> {}).get(5);
    RayBatch truth = RayBatch.wholeImage(middle.range().camera());
    RoomView.ROOM.render(middle.mapFromCamera(), truth);
    float[] found = middle.range().inverseDepths();
    double[] errors =
        IntStream.range(0, found.length)
            .filter(i -> found[i] > 0)
            .mapToDouble(i -> Math.abs(found[i] * truth.depthM[i] - 1))
            .sorted()
            .toArray();
    assertThat(errors.length).isGreaterThan(found.length / 2);
    assertThat(errors[errors.length / 2]).isLessThan(0.005);
    assertThat(errors[errors.length * 99 / 100]).isLessThan(0.05);
  }

  @Test
  void theTypicalDepthIsFoundInAnyUnit() {
    double measuredM = SceneDepth.of(RoomView.walk(12, true));
    for (double scale : new double[] {1, 1000}) {
      List<SurveyView> views =
          posed(
              RoomView.walk(12, false),
              pose -> new Se3(pose.rotation(), pose.translation().times(scale)));
      assertThat(SceneDepth.of(views) / scale).isCloseTo(measuredM, within(0.2));
    }
  }

  @Test
  void aSurveyWithNoDepthAndNoBaselineIsRefused() {
    List<SurveyView> views =
        posed(RoomView.walk(6, false), pose -> new Se3(pose.rotation(), Vec3.ZERO));
    assertThatThrownBy(() -> SceneDepth.of(views))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("stays in one place");
  }

  @Test
  void refiningUndoesTheNoiseOfPosesAndKeepsTheirFrame() {
    Random random = new Random(1);
    List<SurveyView> truth = RoomView.walk(16, true);
    List<SurveyView> noisy =
        posed(
            truth,
            pose -> pose.perturbed(Vec3.gaussian(random, 0.01), Vec3.gaussian(random, 0.005)));
    List<Se3> refined = PoseRefiner.refine(read(noisy), i -> false, DEPTH_M);
    List<Se3> given = noisy.stream().map(SurveyView::mapFromCamera).toList();
    assertThat(disagreementM(truth, refined)).isLessThan(0.25 * disagreementM(truth, given));
    Vec3 shift = Vec3.ZERO;
    for (int i = 0; i < given.size(); i++) {
      shift = shift.plus(refined.get(i).translation().minus(given.get(i).translation()));
    }
    assertThat(shift.norm() / given.size()).isLessThan(0.001);
  }

  @Test
  void regionsAreRefinedIntoOneFrame() {
    Random random = new Random(1);
    List<SurveyView> truth = RoomView.walk(16, true);
    List<SurveyView> noisy =
        posed(
            truth,
            pose -> pose.perturbed(Vec3.gaussian(random, 0.01), Vec3.gaussian(random, 0.005)));

    List<List<Se3>> refined =
        SitePoses.refine(List.of(noisy.subList(0, 10), noisy.subList(6, 16)), DEPTH_M, share -> {})
            .stream()
            .map(views -> views.stream().map(SurveyView::mapFromCamera).toList())
            .toList();

    assertThat(refined.get(1).subList(0, 4)).isEqualTo(refined.get(0).subList(6, 10));
    List<Se3> given = noisy.stream().map(SurveyView::mapFromCamera).toList();
    assertThat(disagreementM(truth.subList(6, 16), refined.get(1)))
        .isLessThan(0.25 * disagreementM(truth, given));
  }

  @Test
  void posesThatAgreeStayAsTheyAre() {
    List<SurveyView> views = RoomView.walk(12, true);
    assertThat(PoseRefiner.refine(read(views), i -> false, DEPTH_M))
        .isEqualTo(views.stream().map(SurveyView::mapFromCamera).toList());
  }

  @Test
  void thePriorsJacobianMatchesFiniteDifferences() {
    Se3 given = RoomView.along(0.2);
    Se3 now = RoomView.along(0.7);
    FiniteDifferences.assertJacobian(
        new PosePrior(new PoseVariable(now), given, 0.5, 0.2).jacobian(),
        step ->
            new PosePrior(
                    new PoseVariable(now.perturbed(Vec3.of(step, 0), Vec3.of(step, 3))),
                    given,
                    0.5,
                    0.2)
                .residual());
  }

  /** The mean distance between neighbouring views' estimates of one point on the wall. */
  private static double disagreementM(List<SurveyView> truth, List<Se3> poses) {
    IntFunction<Vec3> placed =
        i -> poses.get(i).apply(truth.get(i).mapFromCamera().inverse().apply(new Vec3(3, 0, 0.7)));
    return IntStream.range(1, poses.size())
        .mapToDouble(i -> placed.apply(i).minus(placed.apply(i - 1)).norm())
        .average()
        .orElseThrow();
  }

  private static List<SurveyView> posed(List<SurveyView> views, UnaryOperator<Se3> statedPose) {
    return views.stream()
        .<SurveyView>map(
            view ->
                new RoomView(
                    view.mapFromCamera(), statedPose.apply(view.mapFromCamera()), view.hasRange()))
        .toList();
  }

  private static List<TrainingKeyframe> read(List<SurveyView> views) {
    return KeyframeLoader.read(views, share -> {});
  }
}

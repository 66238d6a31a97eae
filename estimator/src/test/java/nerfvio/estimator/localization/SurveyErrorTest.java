package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SurveyErrorTest {
  @Test
  @Tag("slow")
  void itIsPublishedInTheMapAloneAndNoNumberOfFixesLessensIt() {
    Walk walk = new Walk();
    FixSource exact = walk.locator;
    PoseCovariance survey = PoseCovariance.isotropic(0.2, 0);
    walk.locator =
        request ->
            exact
                .answer(request)
                .map(answer -> answer.withFix(answer.fix().plus(PoseCovariance.ZERO, survey)));

    walk.go(2.5);

    FrameEstimate last = walk.last().estimate();
    assertThat(walk.last().state()).isEqualTo(LocalizationState.LOCALIZED);
    assertThat(last.map().orElseThrow().covariance().position().m00())
        .isCloseTo(0.04, within(0.001));
    assertThat(last.odom().orElseThrow().covariance().position().m00()).isLessThan(0.01);
  }

  @Test
  void aWrongHeadingOfTheMapGrowsIntoAnOffsetBeyondTheLastFix() {
    SurveyError error = new SurveyError();
    MapFix fix = new MapFix(Se3.IDENTITY, PoseCovariance.ZERO, PoseCovariance.ZERO);
    error.update(fix.plus(PoseCovariance.ZERO, PoseCovariance.isotropic(0, 0.01)));

    UncertainPose ahead =
        new UncertainPose(new Se3(So3.IDENTITY, Vec3.X.times(10)), PoseCovariance.ZERO);

    assertThat(error.addedTo(ahead).covariance().position().m00()).isZero();
    assertThat(error.addedTo(ahead).covariance().position().m11()).isCloseTo(0.01, within(1e-12));
  }
}

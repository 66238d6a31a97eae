package nerfvio.methods;

import static nerfvio.estimator.localization.LocalizationState.COASTING;
import static nerfvio.estimator.localization.LocalizationState.LOCALIZED;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.UnverifiedFix;
import nerfvio.estimator.localization.Walk;
import nerfvio.estimator.localization.Walk.Step;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.methods.smoother.SmootherPlugin;
import nerfvio.models.compute.Backend;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The pairings of estimator and matcher other than the default. */
@Tag("slow")
class MethodsTest {
  @ParameterizedTest
  @CsvSource({"smoother, features", "filter, nid", "smoother, nid"})
  void localizesAndRemovesAnErrorWithNoJumpInOdom(String estimator, String matcher) {
    Walk walk = walk(estimator, matcher);
    walk.go(1.2);
    assertThat(walk.go(1)).allMatch(step -> step.state() == LOCALIZED && step.errorM() < 0.02);

    walk.mapFromMappedRoom = new Se3(So3.IDENTITY, new Vec3(0, 0.06, 0));
    List<Step> steps = walk.go(1.5);

    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(
            walk.last()
                .estimate()
                .map()
                .orElseThrow()
                .parentFromChild()
                .distanceTo(walk.mapFromMappedRoom.times(walk.last().truth())))
        .isLessThan(0.02);
    for (int i = 1; i < steps.size(); i++) {
      Se3 moved = inOdom(steps.get(i - 1)).inverse().times(inOdom(steps.get(i)));
      assertThat(moved.distanceTo(steps.get(i - 1).truth().inverse().times(steps.get(i).truth())))
          .isLessThan(0.02);
    }
  }

  @ParameterizedTest
  @CsvSource({"smoother, features", "filter, nid"})
  void aLateFixLandsOnItsOwnFrameAndALaterOneIsDropped(String estimator, String matcher) {
    Walk walk = walk(estimator, matcher);
    walk.go(1.5);
    walk.fixDelayFrames = 13;
    assertThat(walk.go(2.5)).allMatch(step -> step.errorM() < 0.03 && fixAgeS(step) < 1.4);

    walk.fixDelayFrames = 25;
    walk.go(3);
    assertThat(walk.last().state()).isEqualTo(COASTING);
    assertThat(fixAgeS(walk.last())).isGreaterThan(2.5);
  }

  @Test
  void nidFindsNoPoseInARoomOfTheSameShape() {
    Walk walk = walk("filter", "nid");
    walk.enter(new TexturedRoom(2));

    assertThat(walk.go(2)).allMatch(step -> step.estimate().map().isEmpty());
  }

  @ParameterizedTest
  @ValueSource(strings = {"filter", "smoother"})
  void coarseFixesAreAveragedButNeverLocalizeAndWildOnesAreRejected(String estimator) {
    Walk walk = walk(estimator, "regressor");
    Random random = new Random(1);
    PoseCovariance spread = PoseCovariance.isotropic(0.1, 0.03);
    AtomicInteger count = new AtomicInteger();
    walk.locator =
        request -> {
          Vec3 wildM = Vec3.X.times(count.incrementAndGet() % 5 == 0 ? 3 : 0);
          Se3 pose =
              walk.mapFromCamera()
                  .perturbed(Randoms.vector(random, 0.1).plus(wildM), Randoms.vector(random, 0.03));
          return Optional.of(new UnverifiedFix(new MapFix(pose, spread, spread)));
        };
    walk.go(4);

    assertThat(walk.go(1)).allMatch(step -> step.state() == COASTING && step.errorM() < 0.13);
    assertThat(walk.steps).noneMatch(step -> step.state() == LOCALIZED);

    walk.mapFromWorld = walk.mapFromWorld.perturbed(new Vec3(0, 1.2, 0), Vec3.ZERO);
    walk.locator =
        request -> Optional.of(new UnverifiedFix(new MapFix(walk.mapFromCamera(), spread, spread)));
    walk.go(3);
    assertThat(walk.last().errorM()).isLessThan(0.13);
  }

  private static Walk walk(String estimator, String matcher) {
    MatcherPlugin plugin = Matchers.named(matcher);
    return new Walk(
        estimator.equals("smoother")
            ? new SmootherPlugin().newMethod(Settings.DEFAULT)
            : OdometryMethod.MSCKF,
        plugin,
        matcher.equals("nid")
            ? map -> plugin.newMatcher(Walk.CAMERA, map, Backend.CPU, MatchSettings.DEFAULT)
            : Walk::featureMatcher);
  }

  private static Se3 inOdom(Step step) {
    return step.estimate().odom().orElseThrow().parentFromChild();
  }

  private static double fixAgeS(Step step) {
    return step.estimate().map().orElseThrow().mapFixAgeS().orElseThrow();
  }
}

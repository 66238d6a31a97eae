package nerfvio.estimator.localization;

import static nerfvio.estimator.localization.LocalizationState.COASTING;
import static nerfvio.estimator.localization.LocalizationState.LOCALIZED;
import static nerfvio.estimator.localization.LocalizationState.LOST;
import static nerfvio.estimator.localization.LocalizationState.ODOMETRY;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.Walk.Step;
import nerfvio.estimator.odometry.OdometryFault;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.estimator.testing.TexturedRoom.Panel;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class LocalizerTest {
  private final Walk walk = new Walk();

  @AfterEach
  void noLocalizedPoseWasWrong() {
    assertThat(walk.steps)
        .filteredOn(step -> step.state() == LOCALIZED)
        .allMatch(step -> step.errorM() < 0.1 && step.errorDeg() < 2);
  }

  @Test
  void findsItselfWithinASecondOfAMovingStart() {
    walk.go(1);

    assertThat(walk.go(1.5)).allMatch(step -> step.state() == LOCALIZED && step.errorM() < 0.02);
    assertThat(walk.last().estimate().map().orElseThrow().resetCounter()).isZero();
  }

  @Test
  void aRoomOfTheSameShapeGivesNoPoseEvenFromTheRightPlace() {
    walk.enter(new TexturedRoom(2));

    assertThat(walk.go(3)).allMatch(step -> step.estimate().map().isEmpty());
    assertThat(walk.last().state()).isEqualTo(ODOMETRY);
  }

  @Test
  void findsItselfAtNightByDepth() {
    walk.switchToNight();
    walk.go(2.5);

    assertThat(walk.go(1)).allMatch(step -> step.state() == LOCALIZED && step.errorM() < 0.02);
  }

  @Test
  void aHintIsVerified() {
    walk.hasProposer = false;
    walk.localizer.hint(walk.mapFromImu().perturbed(new Vec3(1.5, 0, 0), new Vec3(0, 0, 1)));
    assertThat(walk.go(1.5)).allMatch(step -> step.estimate().map().isEmpty());

    walk.localizer.hint(walk.mapFromImu().perturbed(new Vec3(0.05, 0, 0), Vec3.ZERO));
    walk.go(1);

    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
  }

  @Test
  void aHintLapsesWhileTheCameraIsBlind() {
    walk.hasProposer = false;
    walk.isBlind = true;
    Walk ahead = new Walk();
    ahead.isBlind = true;
    ahead.go(5.5);
    walk.localizer.hint(ahead.mapFromImu());
    walk.go(5.5);
    walk.isBlind = false;

    assertThat(walk.go(2)).allMatch(step -> step.estimate().map().isEmpty());
  }

  @Test
  void aHintLapsesWithItsMap() {
    walk.hasProposer = false;
    walk.go(0.5);
    walk.localizer.hint(walk.mapFromImu());
    walk.localizer.forgetMap(true);

    assertThat(walk.go(1)).allMatch(step -> step.estimate().map().isEmpty());
  }

  @Test
  void noPoseIsPredictedAcrossAPauseOfTheImu() {
    walk.go(1.5);
    long frameNs = walk.last().estimate().map().orElseThrow().stampNs();
    long soonNs = frameNs + 50_000_000;
    long lateNs = frameNs + 200_000_000;

    walk.localizer.addImu(walk.rig.imuSample(soonNs));
    assertThat(walk.localizer.predict(soonNs)).isPresent();
    walk.localizer.addImu(walk.rig.imuSample(lateNs));
    assertThat(walk.localizer.predict(lateNs)).isEmpty();
  }

  @Test
  void coastsWhileBlindAndIsLocalizedSoonAfter() {
    walk.go(2);
    walk.isBlind = true;
    assertThat(walk.go(2)).allMatch(step -> step.state() == COASTING);

    walk.isBlind = false;
    walk.go(0.5);

    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
  }

  @Test
  void aKidnapIsDeclaredAndLeavesOdomSmooth() {
    walk.go(2);
    walk.mapFromWorld = walk.mapFromWorld.perturbed(new Vec3(-1, 0.5, 0), new Vec3(0, 0, 2));
    List<Step> after = walk.go(1.5);

    assertThat(after.get(0).state()).isNotEqualTo(LOCALIZED);
    assertThat(after).anyMatch(step -> step.state() == LOST);
    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(walk.last().estimate().map().orElseThrow().resetCounter()).isPositive();
    for (int i = 1; i < after.size(); i++) {
      assertThat(inOdom(after.get(i)).distanceTo(inOdom(after.get(i - 1)))).isLessThan(0.06);
    }
  }

  @Test
  void theCameraCarriesThePoseThroughAShortPauseOfTheImu() {
    walk.go(2);
    walk.hasImu = false;
    List<Step> pause = walk.go(0.4);
    assertThat(walk.last().state()).isEqualTo(COASTING);
    walk.hasImu = true;
    walk.go(1);

    assertThat(pause).allMatch(step -> step.state() != LOCALIZED || step.errorM() < 0.05);
    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(walk.last().estimate().odom().orElseThrow().resetCounter()).isZero();
  }

  @Test
  void aLongPauseOfTheImuIsADeclaredReset() {
    walk.go(1.5);
    walk.hasImu = false;
    walk.go(0.8);
    assertThat(walk.last().state()).isEqualTo(LOST);
    assertThat(walk.last().estimate().fault()).contains(OdometryFault.IMU_GAP);

    walk.hasImu = true;
    walk.go(1.5);

    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(walk.last().estimate().odom().orElseThrow().resetCounter()).isEqualTo(1);
  }

  @Test
  void anAnnouncedPlaceChoosesNoLookAlikeBeyondItsReach() {
    // As among twins, a search with no hint finds nothing.
    FixSource site = walk.locator;
    walk.locator = request -> request.guess().isEmpty() ? Optional.empty() : site.answer(request);
    Se3 announced = walk.mapFromImu().perturbed(Vec3.X.times(1.1), Vec3.ZERO);
    walk.localizer.expect(
        List.of(
            new ExpectedPose(
                ExpectedPose.Source.ANNOUNCED,
                announced,
                Optional.empty(),
                Optional.empty(),
                outcome -> {})));

    assertThat(walk.go(2.5)).allMatch(step -> step.estimate().map().isEmpty());
  }

  @Test
  void forgettingTheMapIsLostUntilItIsFoundAgain() {
    walk.go(1.2);
    walk.localizer.forgetMap(true);

    assertThat(walk.go(0.2))
        .allMatch(step -> step.state() == LOST)
        .extracting(step -> step.estimate().odom().orElseThrow().state())
        .containsOnly(LocalizationState.ODOMETRY);
    walk.go(0.6);
    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(walk.last().estimate().map().orElseThrow().resetCounter()).isEqualTo(1);
  }

  @Test
  void predictsBetweenFramesForAnyPointOfTheRig() {
    walk.go(1.5);
    Se3 imuFromBase = new Se3(So3.exp(new Vec3(1, 0, 0.3)), new Vec3(0.5, -0.4, 0.3));
    PoseEstimate atFrame = walk.last().estimate().map().orElseThrow().forChild(imuFromBase);

    PoseEstimate later =
        walk.localizer
            .predict(atFrame.stampNs() + 2_000_000)
            .orElseThrow()
            .map()
            .orElseThrow()
            .forChild(imuFromBase);

    double[] twist = atFrame.parentFromChild().inverse().times(later.parentFromChild()).log();
    assertThat(Vec3.of(twist, 0).times(500).minus(later.linearVelocityMPerS()).norm())
        .isLessThan(0.01);
    assertThat(Vec3.of(twist, 3).times(500).minus(later.angularVelocityRadPerS()).norm())
        .isLessThan(0.01);
    assertThat(later.linearVelocityMPerS().norm()).isGreaterThan(0.2);
    assertThat(walk.localizer.predict(atFrame.stampNs() + 1_000_000_000)).isEmpty();
  }

  @Test
  void aLargeObjectThatCrossesTheViewDoesNotCarryThePoseAlong() {
    walk.go(1.5);
    TexturedRoom room = walk.enter(new TexturedRoom(1));
    for (double rightM = -1.3; rightM < 1.3; rightM += 0.02) {
      room.place(new Panel(ahead(rightM, 0.9), 0.7, 1));
      walk.go(0.03);
    }
    assertThat(walk.go(0.5)).allMatch(step -> step.state() == LOCALIZED);
  }

  @Test
  void furnitureThatWasMovedDoesNotMoveThePose() {
    Vec3 shiftM = ahead(0.3, 1.4).translation().minus(ahead(0, 1.4).translation());
    walk.map.place(new Panel(ahead(0, 1.4), 1, 0.7));
    walk.enter(new TexturedRoom(1)).place(new Panel(ahead(0.3, 1.4), 1, 0.7));
    walk.proposalShiftM = shiftM.negated();
    assertThat(walk.go(2)).noneMatch(step -> step.state() == LOCALIZED && step.errorM() > 0.1);

    walk.localizer.hint(walk.mapFromImu());
    walk.proposalShiftM = Vec3.ZERO;
    assertThat(walk.go(3)).anyMatch(step -> step.state() == LOCALIZED);
  }

  @Test
  void aLookAlikeThatOdometryCannotHaveReachedIsNotBelieved() {
    walk.go(1.2);
    walk.mapFromMappedRoom = new Se3(So3.IDENTITY, new Vec3(0, 6, 0));
    walk.go(3.5);
    assertThat(walk.last().state()).isEqualTo(LOST);
    walk.mapFromMappedRoom = Se3.IDENTITY;
    walk.go(0.6);
    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
  }

  @Test
  void theNextShelfBayIsNotBelievedUntilAHintNamesIt() {
    walk.go(1.2);
    walk.mapFromMappedRoom = new Se3(So3.IDENTITY, new Vec3(0, 0.9, 0));
    assertThat(walk.go(3).subList(20, 60)).noneMatch(step -> step.state() == LOCALIZED);
    assertThat(walk.last().estimate().status()).isEqualTo(LocalizationStatus.LOOK_ALIKE);

    walk.steps.clear();
    walk.localizer.hint(walk.mapFromMappedRoom.times(walk.mapFromImu()));
    walk.go(1);
    assertThat(walk.last().state()).isEqualTo(LOCALIZED);
    assertThat(walk.last().errorM()).isBetween(0.85, 0.95);
    walk.steps.clear();
  }

  @Test
  void failedMatchesInAKnownViewShortenTheGrace() {
    walk.go(1.5);
    walk.locator = request -> Optional.empty();
    walk.go(0.8);
    assertThat(walk.last().estimate().status()).isEqualTo(LocalizationStatus.UNRECOGNISED);
  }

  @Test
  void aSlowMapLeavesTheWholeGrace() {
    walk.go(1.5);
    walk.fixDelayFrames = 1000;
    assertThat(walk.go(1.1)).allMatch(step -> step.state() == LOCALIZED);
    walk.go(0.6);
    assertThat(walk.last().state()).isEqualTo(COASTING);
  }

  /** A board's pose in front of the camera as it is now. */
  private Se3 ahead(double rightM, double forwardM) {
    return walk.mapFromCamera().times(new Se3(So3.IDENTITY, new Vec3(rightM, 0, forwardM)));
  }

  private static Se3 inOdom(Step step) {
    return step.estimate().odom().orElseThrow().parentFromChild();
  }
}

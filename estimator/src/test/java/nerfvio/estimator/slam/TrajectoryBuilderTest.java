package nerfvio.estimator.slam;

import static nerfvio.estimator.sensor.CalibrationPart.DEPTH_WARP;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class TrajectoryBuilderTest {
  private static final double LAP_S = SyntheticSurvey.LAP_S;
  private final SyntheticSurvey survey = SyntheticSurvey.ofOneRoom();

  @Test
  void theTrajectoryIsMetricAndLevelAndIncludesFramesBeforeInitialization() {
    survey.withoutFilter = new SyntheticSurvey.Span(0, 3);
    SurveyTrajectory trajectory = survey.walk(20);

    assertThat(trajectory.mapFromImu().poses()).hasSize(401);
    assertThat(trajectory.warnings()).isEmpty();
    assertThat(trajectory.errorPx()).isCloseTo(0.3, within(0.05));
    RigidAlignment fit = RigidAlignment.of(survey.truth(20), trajectory.mapFromImu());
    assertThat(fit.maxErrorM()).isLessThan(0.006);
    assertThat(fit.truthFromEstimate().times(Vec3.Z).minus(Vec3.Z).norm()).isLessThan(0.003);
    assertThat(trajectory.mapFromImu().poses().get(0).pose().translation().norm()).isLessThan(1e-9);
    Vec3 view = trajectory.mapFromCamera().poses().get(0).pose().rotation().apply(Vec3.Z);
    assertThat(Math.atan2(view.y(), view.x())).isCloseTo(0, within(1e-9));
  }

  @Test
  void thePathErrsAboutAsMuchAsItsCovariancesSay() {
    SyntheticSurvey rooms = SyntheticSurvey.ofRooms(LAP_S);
    SurveyTrajectory trajectory = rooms.walk(30);

    double worstM = RigidAlignment.of(rooms.truth(30), trajectory.mapFromImu()).maxErrorM();
    double expectedM =
        trajectory.covariances().values().stream()
            .mapToDouble(PoseCovariance::positionRmsM)
            .max()
            .orElseThrow();

    assertThat(worstM / expectedM).isBetween(0.15, 3.0);
  }

  @Test
  void loopsRemoveDriftThatTheTracksAndTheImuCannotSee() {
    SyntheticSurvey unaware = SyntheticSurvey.ofOneRoom();
    unaware.recognises = false;
    unaware.driftMPerS = 0.008;
    survey.driftMPerS = 0.008;

    SurveyTrajectory open = unaware.walk(22);
    SurveyTrajectory closed = survey.walk(22);

    assertThat(open.counts().loops()).isZero();
    assertThat(lapErrorM(open)).isGreaterThan(0.1);
    assertThat(lapErrorM(closed)).isLessThan(0.015);
  }

  @Test
  void aTagClosesALoopThatLooksDoNot() {
    survey.recognises = false;
    survey.driftMPerS = 0.008;
    survey.tagsM = List.of(new Vec3(-1.5, 2, 0));

    SurveyTrajectory closed = survey.walk(22);

    assertThat(closed.counts().loops()).isZero();
    assertThat(closed.counts().tagLoops()).isEqualTo(1);
    assertThat(lapErrorM(closed)).isLessThan(0.03);
  }

  @Test
  void aCopyOfATagInTheNextRoomClosesNoLoop() {
    SyntheticSurvey twins = SyntheticSurvey.ofRooms(6);
    twins.tagsM = List.of(new Vec3(-1.5, 2, 0), new Vec3(SyntheticSurvey.ROOM_PITCH_M - 1.5, 2, 0));

    SurveyTrajectory trajectory = twins.walk(20);

    assertThat(trajectory.counts().tagLoops()).isZero();
    assertThat(RigidAlignment.of(twins.truth(20), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.03);
  }

  @Test
  void anIdenticalRoomIsNotMistakenForTheFirst() {
    SyntheticSurvey twins = SyntheticSurvey.ofRooms(LAP_S);
    twins.areRoomsAlike = true;
    SurveyTrajectory trajectory = twins.walk(36);

    assertThat(RigidAlignment.of(twins.truth(36), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.03);
  }

  @Test
  void aMatchInViewIsRefusedWhenDriftCannotExplainIt() {
    survey.driftMPerS = 0.05;
    SurveyTrajectory trajectory = survey.walk(20);

    assertThat(trajectory.counts().lookAlikes()).isPositive();
    assertThat(trajectory.counts().loops()).isZero();
  }

  @Test
  void furtherLapsAddFewPlacesAndFewerKeyframes() {
    SurveyTrajectory.Counts one = SyntheticSurvey.ofOneRoom().walk(LAP_S).counts();
    SurveyTrajectory.Counts four = survey.walk(4 * LAP_S).counts();

    assertThat(four.places()).isLessThan(2 * one.places());
    assertThat(four.keyframes()).isLessThan(3 * one.keyframes());
  }

  @Test
  void aSegmentThatTheAdjustmentCannotFitIsLeftOut() {
    survey.shaken = new SyntheticSurvey.Span(12, 99);
    SurveyTrajectory trajectory = survey.walk(15);

    assertThat(Nanos.toSeconds(trajectory.mapFromImu().endNs())).isBetween(8.0, 12.5);
    assertThat(trajectory.warnings()).singleElement().asString().contains("to 15.0 s", "left out");
  }

  @Test
  void wrongExtrinsicsAndTimeShiftAreCorrectedInTheCameraPoses() {
    Calibration truth = SyntheticRig.CALIBRATION;
    Se3 askew = truth.imuFromCamera().perturbed(Vec3.ZERO, new Vec3(0.004, -0.003, 0.004));
    survey.stated = new Calibration(truth.camera(), askew, 0, truth.imuNoise());
    survey.actual = truth.withTimeShiftNs(6_000_000);
    SurveyTrajectory trajectory = survey.walk(20);

    assertThat(trajectory.calibration().timeShiftNs()).isCloseTo(6_000_000, within(300_000L));
    assertThat(trajectory.calibration().imuFromCamera().angleToRad(truth.imuFromCamera()))
        .isLessThan(0.001);
    List<TimedPose> views = trajectory.mapFromCamera().poses();
    Se3 worldFromMap =
        survey.worldFromCamera(views.get(0).stampNs()).times(views.get(0).pose().inverse());
    assertThat(views)
        .allMatch(
            view ->
                worldFromMap.times(view.pose()).angleToRad(survey.worldFromCamera(view.stampNs()))
                    < 0.0015);
  }

  @Test
  void everyPartOfTheCalibrationIsFoundWithinItsSigma() {
    CalibrationCovariance prior = FilterSettings.DEFAULT.prior(survey.stated.camera());
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    TIME_SHIFT.put(
        new double[] {-0.004, 0.02, 2.5, 2.5, -1.5, 2, 0.008, -0.003, 4e-4, -3e-4}, error);
    DEPTH_WARP.put(new double[] {0.004, 0.002, -0.002, 0.001, 0.003}, error);
    Random random = new Random(3);
    GYRO_MATRIX.put(
        DoubleStream.generate(() -> 0.004 * random.nextGaussian()).limit(18).toArray(), error);
    survey.actual = survey.stated.plus(error, 0);
    survey.hasDepth = true;
    SurveyTrajectory trajectory = survey.walk(24);

    double[] left = survey.actual.errorTo(trajectory.calibration());
    CalibrationCovariance found = trajectory.calibration().covariance().orElseThrow();
    for (CalibrationPart part : CalibrationPart.values()) {
      for (int i = 0; i < part.size(); i++) {
        assertThat(Math.abs(left[part.offset() + i]))
            .as("%s %d", part, i)
            .isLessThan(3 * found.sigma(part, i));
      }
    }
    for (CalibrationPart part :
        List.of(TIME_SHIFT, READOUT, FOCAL_LENGTH, PRINCIPAL_POINT, GYRO_MATRIX)) {
      assertThat(found.sigma(part, 0)).as("%s", part).isLessThan(0.3 * prior.sigma(part, 0));
    }
    assertThat(trajectory.calibration().camera().distortion().coefficients()[4]).as("k3").isZero();
    assertThat(found.sigma(DEPTH_WARP, 2)).isLessThan(0.3 * prior.sigma(DEPTH_WARP, 2));
    assertThat(RigidAlignment.of(survey.truth(24), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.006);
  }

  @Test
  void anExactCalibrationStaysExactButIsNotClaimedToBe() {
    Calibration found = survey.walk(16).calibration();

    assertThat(found.camera().distortion()).isEqualTo(survey.stated.camera().distortion());
    assertThat(found.imuIntrinsics()).isEqualTo(ImuIntrinsics.IDEAL);
    assertThat(found.readoutS()).isZero();
    assertThat(found.covariance().orElseThrow().sigma(READOUT, 0)).isBetween(1e-5, 1e-3);
  }

  @Test
  void aLensFarBeyondItsPriorIsFoundAllTheSame() {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    FOCAL_LENGTH.put(new double[] {15, 15, 0, 0, 0.08, -0.08, 0, 0, 0.03}, error);
    survey.actual = survey.stated.plus(error, 0);
    Calibration found = survey.walk(16).calibration();

    CalibrationCovariance covariance = found.covariance().orElseThrow();
    assertThat(found.camera().fx())
        .isCloseTo(survey.actual.camera().fx(), within(covariance.sigma(FOCAL_LENGTH, 0)));
    assertThat(found.camera().distortion().coefficients())
        .containsExactly(survey.actual.camera().distortion().coefficients(), within(0.001));
  }

  @Test
  void aTimeShiftThatDriftsIsFollowed() {
    survey.clockDrift = 5e-4;
    SurveyTrajectory trajectory = survey.walk(20);

    // A ramp of 10 ms has a standard deviation of 10 / √12 ms.
    assertThat(trajectory.timeShiftWanderS()).isCloseTo(0.0029, within(0.0004));
    assertThat(trajectory.mapFromImu().endNs()).isCloseTo(Nanos.ofSeconds(20), within(1_500_000L));
    assertThat(RigidAlignment.of(survey.truth(20), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.006);
  }

  @Test
  void theImuBridgesARestartInAShortBlindMoment() {
    survey.blind = new SyntheticSurvey.Span(5, 7);
    survey.withoutFilter = new SyntheticSurvey.Span(6, 8);
    SurveyTrajectory trajectory = survey.walk(13);

    assertThat(trajectory.mapFromImu().poses()).hasSize(261);
    assertThat(trajectory.mapFromCamera().at(Nanos.ofSeconds(6), 0)).isEmpty();
    assertThat(RigidAlignment.of(survey.truth(13), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.03);
    assertThat(trajectory.warnings())
        .singleElement()
        .asString()
        .contains("5.0 s to 7.1 s", "bridged");
  }

  @Test
  void aDisconnectedSegmentIsLeftOut() {
    dropAllSensors(8, 9);
    SurveyTrajectory trajectory = survey.walk(11.5);

    assertThat(Nanos.toSeconds(trajectory.mapFromImu().endNs())).isBetween(7.5, 8.0);
    assertThat(trajectory.warnings()).singleElement().asString().contains("to 11.5 s", "left out");
  }

  @Test
  void aLoopConnectsWhatTheImuCouldNot() {
    dropAllSensors(8, 9);
    SurveyTrajectory trajectory = survey.walk(24);

    assertThat(trajectory.mapFromImu().poses().size()).isGreaterThan(440);
    assertThat(RigidAlignment.of(survey.truth(24), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.02);
  }

  @Test
  void tracksBridgeAPauseOfTheImu() {
    survey.withoutImu = new SyntheticSurvey.Span(6, 6.8);
    survey.withoutFilter = new SyntheticSurvey.Span(6, 7.5);
    SurveyTrajectory trajectory = survey.walk(13);

    assertThat(trajectory.mapFromImu().poses().size()).isGreaterThan(230);
    assertThat(RigidAlignment.of(survey.truth(13), trajectory.mapFromImu()).maxErrorM())
        .isLessThan(0.02);
  }

  @Test
  void aSurveyWithNoTrajectoryIsRefused() {
    assertThatThrownBy(() -> SyntheticSurvey.onTheSpot().walk(5))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("one spot");
    survey.withoutFilter = new SyntheticSurvey.Span(0, 99);
    assertThatThrownBy(() -> survey.walk(25))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("never gave a path");
  }

  private void dropAllSensors(double fromS, double toS) {
    survey.blind = new SyntheticSurvey.Span(fromS, toS);
    survey.withoutImu = survey.blind;
    survey.withoutFilter = new SyntheticSurvey.Span(fromS, toS + 1);
  }

  /** Returns the error of the relative pose between two visits of one spot. */
  private double lapErrorM(SurveyTrajectory trajectory) {
    long firstNs = Nanos.ofSeconds(3);
    long secondNs = Nanos.ofSeconds(3 + LAP_S);
    Se3 first = trajectory.mapFromCamera().at(firstNs, 0).orElseThrow();
    Se3 found = first.inverse().times(trajectory.mapFromCamera().at(secondNs, 0).orElseThrow());
    return found.distanceTo(
        survey.worldFromCamera(firstNs).inverse().times(survey.worldFromCamera(secondNs)));
  }
}

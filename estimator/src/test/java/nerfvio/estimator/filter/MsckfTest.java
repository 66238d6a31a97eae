package nerfvio.estimator.filter;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.SyntheticRig.Errors;
import org.junit.jupiter.api.Test;

class MsckfTest {
  private static final Se3 MAP_FROM_WORLD = Randoms.pose(new Random(3));

  @Test
  void followsExactSensorsExactly() {
    SyntheticRig rig = new SyntheticRig(SyntheticRig.handHeld(), Errors.NONE, 1);

    assertThat(new Flight(rig, CALIBRATION, Flight.MATCHED).fly(5).errorM()).isLessThan(0.001);
  }

  @Test
  void itsCovarianceIsConsistent() {
    int runs = 16;
    double position = 0;
    double orientation = 0;
    for (int seed = 0; seed < runs; seed++) {
      Flight flight = flight(SyntheticRig.handHeld(), seed).fly(6);
      UncertainPose estimate = flight.filter.worldFromImu();
      double[] error = estimate.pose().errorTo(flight.rig.worldFromImu(flight.filter.stampNs()));
      position += Flight.nees(error, 0, estimate.covariance().position()) / runs;
      orientation += Flight.nees(error, 3, estimate.covariance().orientation()) / runs;
      assertThat(flight.errorM()).isLessThan(0.03);
    }

    assertThat(position).isBetween(1.0, 6.0);
    assertThat(orientation).isBetween(1.0, 6.0);
  }

  @Test
  void learnsAWrongTimeShiftAndCameraRotation() {
    Se3 askew = CALIBRATION.imuFromCamera().perturbed(Vec3.ZERO, new Vec3(0.01, -0.01, 0.01));
    Calibration believed =
        new Calibration(CALIBRATION.camera(), askew, 8_000_000, CALIBRATION.imuNoise());
    FilterSettings widePriors =
        new FilterSettings(11, 0.09, 20, 0.3, 1, 0.003, 1, 0.01, 0, 0, 0, 0.002);
    SyntheticRig rig = new SyntheticRig(SyntheticRig.handHeld(), Errors.TYPICAL, 1);

    Msckf filter = new Flight(rig, believed, widePriors).fly(10).filter;

    assertThat(filter.timeShiftNs()).isBetween(-1_000_000L, 1_000_000L);
    assertThat(filter.imuFromCamera().angleToRad(CALIBRATION.imuFromCamera())).isLessThan(0.003);
  }

  @Test
  void staysPutAtRest() {
    assertThat(flight(SyntheticRig.constantVelocity(Vec3.ZERO), 1).fly(120).errorM())
        .isLessThan(0.005);
  }

  @Test
  void noticesASlowCreep() {
    Flight flight = flight(SyntheticRig.constantVelocity(new Vec3(0.002, 0, 0)), 1).fly(50);

    assertThat(flight.errorM()).as("after creeping 10 cm").isLessThan(0.04);
  }

  @Test
  void staysPutWhileTurningOnTheSpot() {
    Se3 start = SyntheticRig.constantVelocity(Vec3.ZERO).apply(0);
    DoubleFunction<Se3> turning =
        t -> new Se3(So3.exp(Vec3.Z.times(0.5 * t)).times(start.rotation()), Vec3.ZERO);

    assertThat(flight(turning, 1).fly(20).errorM()).isLessThan(0.05);
  }

  @Test
  void aLateFixLandsOnItsOwnFrameAndAVeryLateOneHasNone() {
    Flight flight = flight(SyntheticRig.handHeld(), 1).fly(2);
    long askedNs = flight.frameNs;
    flight.filter.pinNewestFrame();
    flight.fly(0.8);

    flight.filter.anchorMap(askedNs, exactFix(flight, askedNs, 0.001));

    Se3 truth = MAP_FROM_WORLD.times(flight.rig.worldFromImu(flight.filter.stampNs()));
    assertThat(flight.filter.mapFromImu().orElseThrow().pose().distanceTo(truth)).isLessThan(0.01);
    assertThat(flight.fly(0.6).filter.holds(askedNs)).isFalse();
  }

  @Test
  void aFixThatContradictsTheStateIsRefused() {
    Flight flight = flight(SyntheticRig.handHeld(), 1).fly(2);
    flight.filter.anchorMap(flight.frameNs, exactFix(flight, flight.frameNs, 0.003));
    flight.fly(0.2);
    MapFix right = exactFix(flight, flight.frameNs, 0.003);
    Se3 aside = right.mapFromCamera().perturbed(new Vec3(0.1, 0, 0), Vec3.ZERO);

    assertThat(
            flight.filter.fuse(flight.frameNs, new MapFix(aside, right.noise(), right.repeating())))
        .isFalse();
    assertThat(flight.filter.fuse(flight.frameNs, right)).isTrue();
  }

  @Test
  void thePoseDoesNotOvershootAFixThatIsBetterThanTheAnchor() {
    Flight flight = flight(SyntheticRig.constantVelocity(Vec3.ZERO), 1).fly(1);
    Se3 truth = exactFix(flight, flight.frameNs, 1).mapFromCamera();
    PoseCovariance noise = PoseCovariance.isotropic(0.002, 0.001);
    Se3 poor = truth.perturbed(Vec3.X.times(0.04), Vec3.ZERO);
    flight.filter.anchorMap(
        flight.frameNs, new MapFix(poor, noise, PoseCovariance.isotropic(0.03, 0.01)));
    flight.step();

    assertThat(
            flight.filter.fuse(
                flight.frameNs, new MapFix(truth, noise, PoseCovariance.isotropic(0.01, 0.003))))
        .isTrue();
    assertThat(flight.filter.mapFromCamera().orElseThrow().pose().distanceTo(truth))
        .isLessThan(0.005);
  }

  @Test
  void fixesFromOneSpotDoNotAverageAwayTheMapsOwnError() {
    Flight flight = flight(SyntheticRig.constantVelocity(Vec3.ZERO), 1).fly(1);
    flight.filter.anchorMap(flight.frameNs, exactFix(flight, flight.frameNs, 0.01));
    for (int i = 0; i < 100; i++) {
      flight.step();
      assertThat(flight.filter.fuse(flight.frameNs, exactFix(flight, flight.frameNs, 0.01)))
          .isTrue();
    }

    PoseCovariance covariance = flight.filter.mapFromImu().orElseThrow().covariance();
    assertThat(Math.sqrt(covariance.position().m00())).isBetween(0.009, 0.012);
  }

  /**
   * The camera slides along walls, near and far, without turning. That tells odometry little of its
   * lens.
   */
  @Test
  void fixesCalibrateACameraOtherThanTheSurveys() {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(new double[] {3, 3}, error);
    SyntheticRig rig =
        new SyntheticRig(SyntheticRig.constantVelocity(new Vec3(0.3, 0, 0)), Errors.TYPICAL, 1);
    rig.actual = CALIBRATION.plus(error, 0);
    Flight flight = new Flight(rig, CALIBRATION, FilterSettings.DEFAULT);
    flight.filter.anchorMap(0, fixOfAWall(flight, 5));

    for (int i = 1; i < 60; i++) {
      assertThat(
              flight
                  .fly(0.1)
                  .filter
                  .fuse(flight.frameNs, fixOfAWall(flight, i % 20 < 10 ? 5 : 1.5)))
          .isTrue();
    }

    assertThat(flight.filter.calibration().camera().fx())
        .isCloseTo(rig.actual.camera().fx(), within(0.7));
    Se3 truth = MAP_FROM_WORLD.times(rig.worldFromCamera(flight.frameNs));
    assertThat(flight.filter.mapFromCamera().orElseThrow().pose().distanceTo(truth))
        .isLessThan(0.01);
  }

  /** A matcher that takes the focal length too short puts the camera that much nearer a wall. */
  private static MapFix fixOfAWall(Flight flight, double distanceM) {
    MapFix exact = exactFix(flight, flight.frameNs, 0.001);
    double nearerM = distanceM * (1 - CALIBRATION.camera().fx() / flight.rig.actual.camera().fx());
    Se3 matched = exact.mapFromCamera().times(new Se3(So3.IDENTITY, Vec3.Z.times(nearerM)));
    List<Vec3> wall =
        IntStream.range(0, 25)
            .mapToObj(
                i -> new Vec2(i % 5 - 2, Math.floorDiv(i, 5) - 2).times(0.2).atDepth(distanceM))
            .toList();
    return new MapFix(matched, exact.noise(), exact.repeating())
        .with(new MapFix.Optics(CALIBRATION, wall));
  }

  private static Flight flight(DoubleFunction<Se3> path, int seed) {
    return new Flight(new SyntheticRig(path, Errors.TYPICAL, seed), CALIBRATION, Flight.MATCHED);
  }

  private static MapFix exactFix(Flight flight, long frameNs, double sigmaM) {
    PoseCovariance covariance = PoseCovariance.isotropic(sigmaM, sigmaM / 3);
    return new MapFix(
        MAP_FROM_WORLD.times(flight.rig.worldFromCamera(frameNs)), covariance, covariance);
  }
}

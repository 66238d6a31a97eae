package nerfvio.estimator.mount;

import static nerfvio.estimator.mount.MountedRobot.MOUNT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.IntegrityMonitor;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MountTrackerTest {
  @ParameterizedTest
  @CsvSource({"0.05,0,0,0,0,4", "0,-0.05,0,0,4,0", "0,0,0.05,-4,0,0", "0.3,0.2,-0.15,10,-10,15"})
  void aRoughMountIsLearnedWithNoJump(
      double x, double y, double z, double roll, double pitch, double yaw) {
    Se3 rough =
        MOUNT.perturbed(new Vec3(x, y, z), new Vec3(roll, pitch, yaw).times(Math.toRadians(1)));
    MountedRobot robot = new MountedRobot(rough).tour().tour().tour();

    assertThat(robot.errorDeg()).isLessThan(0.15);
    assertThat(robot.errorM()).isLessThan(0.008);
    assertThat(robot.problem()).contains("give a mount of");
    assertThat(robot.latest().isSuspect()).isFalse();
    Se3 before = rough;
    for (MountEstimate estimate : robot.estimates) {
      assertThat(IntegrityMonitor.isJump(before, estimate.baseFromImu().pose())).isFalse();
      before = estimate.baseFromImu().pose();
    }
  }

  @Test
  void theCovarianceCoversAYawedMountFromTheFirstPose() {
    MountedRobot robot = new MountedRobot(MOUNT.perturbed(Vec3.ZERO, Vec3.Z.times(0.052))).tour();

    UncertainPose truth = new UncertainPose(MOUNT, PoseCovariance.ZERO);
    assertThat(robot.estimates).allMatch(each -> each.baseFromImu().chiSquareTo(truth) < 12);
    assertThat(sigmas(robot)[5]).isLessThan(0.25);
  }

  @Test
  void whatTheDriveDoesNotShowStaysUncertain() {
    MountedRobot robot = new MountedRobot(MOUNT);
    robot.hasDepth = false;
    double[] straight = sigmas(robot.drive(20, 0.6, 0));
    double[] turned = sigmas(robot.tour());

    assertThat(Arrays.stream(straight, 0, 3)).allMatch(sigmaM -> sigmaM > 0.025);
    assertThat(straight[3]).isGreaterThan(2.5);
    assertThat(Arrays.stream(straight, 4, 6)).allMatch(sigmaDeg -> sigmaDeg < 0.2);
    assertThat(Arrays.stream(turned, 0, 2)).allMatch(sigmaM -> sigmaM < 0.01);
    assertThat(turned[2]).isGreaterThan(0.025);
    assertThat(turned[3]).isLessThan(0.3);
  }

  @ParameterizedTest
  @CsvSource({"0,0,3", "0,0,-10", "0,4,0", "5,0,0", "3,-3,3"})
  void aKnockWhileDrivingIsLearnedAndReportedUntilItIsUndone(
      double roll, double pitch, double yaw) {
    MountedRobot robot = new MountedRobot(MOUNT).tour().drive(2, 0.6, 0);
    robot.knock(new Vec3(roll, pitch, yaw));

    assertThat(robot.drive(3, 0.6, 0).errorDeg()).isLessThan(0.7);
    assertThat(robot.tour().problem()).contains("has been knocked by");
    robot.baseFromImu = MOUNT;
    assertThat(robot.tour().tour().problem()).isEmpty();
  }

  @Test
  void aKnockWhileParkedIsSuspectUntilTheRobotDrives() {
    MountedRobot robot = new MountedRobot(MOUNT).tour().drive(1, 0, 0);
    robot.knock(new Vec3(0, 0, 5));

    assertThat(robot.drive(0.6, 0, 0).latest().isSuspect()).isTrue();
    assertThat(sigmas(robot.drive(20, 0, 0))[5]).isGreaterThan(4);
    assertThat(robot.problem()).contains("may have been knocked");
    assertThat(robot.drive(1.5, 0.6, 0).latest().isSuspect()).isFalse();
    assertThat(robot.errorDeg()).isLessThan(0.7);
    assertThat(robot.problem()).contains("has been knocked by");
  }

  @Test
  void aParkedRobotThatIsShovedKeepsItsMount() {
    MountedRobot robot = new MountedRobot(MOUNT).tour().drive(1, 0, 0);
    robot.worldFromBase = robot.worldFromBase.perturbed(Vec3.ZERO, Vec3.Z.times(0.1));

    assertThat(robot.drive(1, 0, 0).drive(2, 0.6, 0).problem()).isEmpty();
    assertThat(robot.errorDeg()).isLessThan(0.5);
  }

  @Test
  void slipASkidARampAndACorrectionOfThePathAreNoKnock() {
    MountedRobot robot = new MountedRobot(MOUNT).tour();
    robot.wheelFactor = 1.4;
    robot.drive(2, 0.6, 0).wheelFactor = 1.02;
    robot.drive(1, 0.6, 0).skidMPerS = 0.5;
    robot.drive(0.04, 0.6, 0).skidMPerS = 0;
    robot.drive(2, 0.6, 0);
    robot.worldFromBase = robot.worldFromBase.times(Se3.exp(Vec3.ZERO, Vec3.Y.times(-0.12)));
    robot.drive(10, 0.6, 0);
    for (int i = 0; i < 5; i++) {
      robot.worldFromBase = robot.worldFromBase.perturbed(Vec3.Z.times(0.04), Vec3.ZERO);
      robot.drive(0.2, 0.6, 0);
    }

    assertThat(robot.estimates).noneMatch(each -> each.isSuspect() || each.problem().isPresent());
    assertThat(robot.errorDeg()).isLessThan(0.15);
  }

  @Test
  void gravityRefutesAnIdentityQuaternionEvenWithNoWheels() {
    Se3 identity = new Se3(So3.IDENTITY, MOUNT.translation());
    MountedRobot wheeled = new MountedRobot(identity).drive(1, 0, 0);
    MountedRobot unwheeled = new MountedRobot(identity);
    unwheeled.hasWheels = false;

    assertThat(wheeled.problem()).contains("leans by 100°", "roll of 0°", "pitch of 10°");
    assertThat(wheeled.latest().isSuspect()).isTrue();
    assertThat(unwheeled.drive(1, 0, 0).problem()).isEqualTo(wheeled.problem());
    assertThat(unwheeled.latest().isSuspect()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(ints = {60, 90, 180})
  void aMetreOfDrivingRefutesAMountThatLooksTheWrongWay(int yawDeg) {
    Se3 wrong = MOUNT.perturbed(Vec3.ZERO, Vec3.Z.times(Math.toRadians(yawDeg)));
    MountedRobot robot = new MountedRobot(wrong).drive(2, 0.5, 0);

    assertThat(robot.problem()).contains("drives " + yawDeg + "° off", "yaw is 0°");
    assertThat(robot.latest().isSuspect()).isTrue();
    assertThat(robot.tour().errorDeg()).isGreaterThan(yawDeg - 1);
  }

  @Test
  void theFloorRefutesAMountInCentimetres() {
    MountedRobot robot =
        new MountedRobot(MOUNT.perturbed(new Vec3(10, 0, 15), Vec3.ZERO)).drive(1, 0.6, 0);

    assertThat(robot.estimates.subList(5, robot.estimates.size()))
        .allMatch(MountEstimate::isSuspect);
  }

  @Test
  void aBaseAboveTheFloorKeepsItsHeight() {
    Se3 onAxle = MOUNT.perturbed(Vec3.Z.times(-0.08), Vec3.ZERO);
    MountedRobot robot = new MountedRobot(onAxle, new MountSettings(true, 0.03, 3, 0.08)).tour();

    assertThat(robot.latest().baseFromImu().pose().distanceTo(onAxle)).isLessThan(0.01);
    assertThat(robot.problem()).isEmpty();
  }

  @Test
  void withLearningOffTheMountStaysAsStated() {
    Se3 rough = MOUNT.perturbed(Vec3.X.times(0.2), Vec3.Z.times(0.05));
    MountedRobot robot = new MountedRobot(rough, new MountSettings(false, 0, 0, 0)).tour();

    assertThat(robot.latest())
        .isEqualTo(
            new MountEstimate(
                new UncertainPose(rough, PoseCovariance.ZERO), false, Optional.empty()));
  }

  /** With a covariance of rank one, the base's must be that of the one error's effect. */
  @Test
  void theMountsErrorReachesTheCovarianceOfTheBase() {
    double[] error = {1e-3, -2e-3, 1e-3, 2e-3, 1e-3, -3e-3};
    PoseEstimate ofImu =
        new PoseEstimate(
            0,
            Se3.exp(new Vec3(3, 1, 2), new Vec3(0.3, -1, 2)),
            PoseCovariance.ZERO,
            new Vec3(0.1, 0.3, 1),
            new Vec3(0.2, -0.7, 0.1),
            TwistCovariance.isotropic(0, 0),
            LocalizationState.LOCALIZED,
            OptionalDouble.empty(),
            0);
    UncertainPose mount = new UncertainPose(MOUNT, PoseCovariance.along(error));

    PoseEstimate base = ofImu.forBase(new MountEstimate(mount, false, Optional.empty()));

    PoseEstimate other =
        ofImu.forChild(MOUNT.perturbed(Vec3.of(error, 0), Vec3.of(error, 3)).inverse());
    double[] twistError =
        DoubleStream.concat(
                Arrays.stream(
                    other.linearVelocityMPerS().minus(base.linearVelocityMPerS()).toArray()),
                Arrays.stream(
                    other.angularVelocityRadPerS().minus(base.angularVelocityRadPerS()).toArray()))
            .toArray();
    assertThat(base.covariance().matrix().data)
        .containsExactly(
            PoseCovariance.along(base.parentFromChild().errorTo(other.parentFromChild()))
                .matrix()
                .data,
            within(5e-8));
    assertThat(base.twistCovariance().matrix().data)
        .containsExactly(PoseCovariance.along(twistError).matrix().data, within(5e-8));
    assertThat(base.state()).isEqualTo(LocalizationState.LOCALIZED);
    assertThat(ofImu.forBase(new MountEstimate(mount, true, Optional.empty())).state())
        .isEqualTo(LocalizationState.COASTING);
  }

  private static double[] sigmas(MountedRobot robot) {
    return MountAngles.sixSigmas(robot.latest().baseFromImu().covariance());
  }
}

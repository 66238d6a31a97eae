package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class WheelsTest {
  private static final double SPEED_M_PER_S = 0.5;
  private static final DoubleFunction<Se3> CORRIDOR = Drive.straight(1, SPEED_M_PER_S);

  /** Overlapping tracks preserve the scale, so each stretch without corners loses some of it. */
  @Test
  void theyHalveTheErrorAlongACorridorWithBareStretches() {
    double withoutM = 0;
    double withM = 0;
    for (int seed = 1; seed <= 3; seed++) {
      withoutM += pastBareWalls(new Drive(CORRIDOR, seed)).errorM() / 3;
      Drive drive = pastBareWalls(wheeled(new Drive(CORRIDOR, seed), t -> 1));
      withM += drive.errorM() / 3;
      assertConsistent(drive);
    }
    System.out.printf("After 19 m: %.3f m without wheels, %.3f m with%n", withoutM, withM);
    assertThat(withM).isLessThan(withoutM / 2);
  }

  @Test
  void theyCarryABlindRobot() {
    Drive drive = wheeled(new Drive(WheelsTest::surging, 1), t -> 1).until(12);
    drive.view = corners -> List.of();

    assertThat(drive.until(42).errorM()).as("after 15 m in the dark").isLessThan(0.3);
    assertThat(drive.odometry.estimator()).isPresent();
    assertConsistent(drive);
  }

  @Test
  void theyInitializeARobotAtConstantVelocity() {
    DoubleFunction<Se3> cruising = Drive.straight(-5, SPEED_M_PER_S);
    assertThat(new Drive(cruising, 1).until(1).odometry.estimator()).isEmpty();

    Drive drive = wheeled(new Drive(cruising, 1), t -> 1);
    drive.wheelDelayNs = Nanos.ofSeconds(0.3);
    assertThat(drive.until(1).odometry.estimator()).isPresent();
    assertThat(drive.until(10).errorM()).as("3% of the way").isLessThan(0.14);
    assertConsistent(drive);
  }

  @Test
  void slipIsRejectedAndTheWheelsCountAgainAfterIt() {
    Drive drive = wheeled(new Drive(CORRIDOR, 1), t -> t > 5 && t < 8 ? 1.3 : 1).until(9);
    WheelCounts afterSlip = drive.odometry.wheelCounts();

    assertThat(afterSlip.rejected()).isBetween(150L, 185L);
    assertThat(drive.until(12).odometry.wheelCounts().fused() - afterSlip.fused())
        .isGreaterThan(140);
    assertThat(drive.worstErrorM).isLessThan(0.06);
  }

  @Test
  void aRobotThatIsCarriedOffIgnoresItsIdleWheels() {
    Drive drive = wheeled(new Drive(Drive.circle(3, 0.25, 2), 1), t -> 0).until(15);

    assertThat(drive.worstErrorM).isLessThan(0.06);
    assertThat(drive.odometry.wheelCounts().rejected()).isGreaterThan(500);
  }

  @Test
  void lateSamplesCountAtTheirOwnTime() {
    Drive drive = wheeled(new Drive(WheelsTest::surging, 1), t -> 1);
    drive.wheelDelayNs = Nanos.ofSeconds(0.3);

    assertThat(drive.until(15).worstErrorM).isLessThan(0.05);
    assertThat(drive.odometry.wheelCounts().rejected()).isZero();
    assertThat(drive.odometry.wheelCounts().fused()).isGreaterThan(700);
  }

  @Test
  void lateSamplesThatAreStampedOnArrivalDoNoHarm() {
    Drive drive = wheeled(new Drive(WheelsTest::surging, 1), t -> 1);
    drive.wheelDelayNs = Nanos.ofSeconds(0.3);
    drive.wheels =
        drive.wheels.andThen(
            sent ->
                sent.map(
                    s ->
                        new WheelSample(
                            s.stampNs() + drive.wheelDelayNs,
                            s.linearMPerS(),
                            s.angularRadPerS())));

    assertThat(drive.until(15).worstErrorM).isLessThan(0.06);
    assertThat(drive.odometry.wheelCounts().fused()).isGreaterThan(600);
  }

  @Test
  void aMountMeasuredWithARulerIsGoodEnough() {
    Se3 rough = Drive.MOUNT.perturbed(new Vec3(0.03, -0.02, 0.02), new Vec3(0.02, 0.05, -0.04));
    Drive drive = wheeled(new Drive(Drive.circle(1, 0.25, 2), 1, rough), t -> 1).until(20);

    assertThat(drive.worstErrorM).isLessThan(0.04);
    assertThat(drive.odometry.wheelCounts().rejected()).isLessThan(50);
  }

  /** Changes between 0.2 and 0.8 m/s, so that a sample's time matters. */
  private static Se3 surging(double t) {
    return CORRIDOR.apply(
        t + 0.6 * (Drive.ramp(t - 3) - 2 * Drive.ramp(t - 6) + Drive.ramp(t - 9)));
  }

  /** Nothing is to be seen for the last 3 s of every 10. */
  private static Drive pastBareWalls(Drive drive) {
    drive.view = corners -> Nanos.toSeconds(drive.frameNs) % 10 > 7 ? List.of() : corners;
    return drive.until(40);
  }

  /** Noisy wheels that read 2% too much, times a factor that depends on the time. */
  private static Drive wheeled(Drive drive, DoubleUnaryOperator slip) {
    Random random = new Random(1);
    drive.wheels =
        truth -> {
          double scale = 1.02 * slip.applyAsDouble(Nanos.toSeconds(truth.stampNs()));
          return Optional.of(
              new WheelSample(
                  truth.stampNs(),
                  truth.linearMPerS().plus(Vec3.X.times(0.02 * random.nextGaussian())).times(scale),
                  truth
                      .angularRadPerS()
                      .plus(Vec3.Z.times(0.02 * random.nextGaussian()))
                      .times(scale)));
        };
    return drive;
  }

  private static void assertConsistent(Drive drive) {
    assertThat(drive.errorM())
        .isLessThan(3 * drive.odometry.odomFromImu().orElseThrow().covariance().positionRmsM());
  }
}

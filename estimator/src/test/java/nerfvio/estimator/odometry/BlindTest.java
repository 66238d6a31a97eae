package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlindTest {
  @ParameterizedTest
  @CsvSource({"3, 0", "-5, 0", "-5, 0.3"})
  @Tag("slow")
  void wheelsInitializeAndCarryARobotThatSeesNothing(double leavesAtS, double wheelDelayS) {
    Drive drive = blind(Drive.circle(leavesAtS, 0.2, 2.5));
    drive.wheelDelayNs = Nanos.ofSeconds(wheelDelayS);

    assertThat(drive.until(0.5 + wheelDelayS).odometry.estimator()).isPresent();
    assertThat(drive.until(13).worstErrorM).as("after 5 m or more").isLessThan(0.25);
    drive.view = corners -> corners;
    assertThat(drive.until(16).worstErrorM).isLessThan(0.3);
    assertThat(drive.odometry.lastFault()).isEmpty();
  }

  @Test
  void aParkedRobotKeepsItsHeading() {
    Drive drive = blind(Drive.straight(0, 0)).until(0.5);
    Se3 start = drive.odometry.odomFromImu().orElseThrow().pose();

    Se3 end = drive.until(60).odometry.odomFromImu().orElseThrow().pose();

    assertThat(Math.toDegrees(end.angleToRad(start))).isLessThan(0.3);
    assertThat(drive.worstErrorM).isLessThan(0.03);
  }

  @Test
  void idleWheelsDoNotInitializeABoxThatIsBeingSwungAbout() {
    Drive drive = Drive.byHand(1);
    drive.view = corners -> List.of();
    drive.wheels = sample -> Optional.of(new WheelSample(sample.stampNs(), Vec3.ZERO, Vec3.ZERO));

    assertThat(drive.until(3).odometry.odomFromImu()).isEmpty();
  }

  @Test
  void aGapOfHalfASecondBetweenFramesIsBridged() {
    Drive drive = Drive.byHand(1).until(4);

    drive.hasFrames = false;
    drive.until(4.5).hasFrames = true;

    assertThat(drive.until(6).errorM()).isLessThan(0.03);
    assertThat(drive.odometry.lastFault()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  @Tag("slow")
  void theCovarianceStillCoversTheErrorWhenSightReturns(int seed) {
    Drive drive = new Drive(Drive.circle(1, 0.2, 2.5), seed).until(6);
    Random random = new Random(seed);
    drive.imu =
        sample ->
            sample.withReadings(
                sample.gyroRadPerS().plus(Vec3.gaussian(random, 0.05)),
                sample.accelMPerS2().plus(Vec3.gaussian(random, 1)));
    drive.view = corners -> List.of();
    assertThat(drive.until(12).odometry.estimator().orElseThrow().velocityRmsMPerS())
        .isGreaterThan(0.25);
    drive.imu = sample -> sample;
    drive.view = corners -> corners;
    for (double t = 12; t < 16; t += 0.5) {
      assertThat(drive.until(t).errorM())
          .isLessThan(3 * drive.odometry.odomFromImu().orElseThrow().covariance().positionRmsM());
    }
  }

  private static Drive blind(DoubleFunction<Se3> path) {
    Drive drive = new Drive(path, 1);
    drive.view = corners -> List.of();
    drive.wheels = Optional::of;
    return drive;
  }
}

package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LiftTest {
  @ParameterizedTest
  @CsvSource({"1, 2, 0, true", "-0.5, 2, 2, false", "0.25, 2, 6, true"})
  void aParkedRobotMeasuresTheRideAndStaysPut(
      double mPerS2, double rampS, double cruiseS, boolean hasWheels) {
    Drive drive = new Drive(Drive.straight(100, 0), 1);
    drive.wheels = sample -> Optional.of(sample).filter(any -> hasWheels);
    ride(drive, mPerS2, rampS, cruiseS);

    assertThat(drive.until(5).odometry.lift().isRiding()).isTrue();
    long rejected = drive.until(6 + 2 * rampS + cruiseS).odometry.wheelCounts().rejected();
    drive.until(12 + 2 * rampS + cruiseS);

    double heightM = mPerS2 * rampS * (rampS + cruiseS);
    assertThat(drive.odometry.lift().isRiding()).isFalse();
    assertThat(drive.odometry.lift().heightM()).isCloseTo(heightM, within(0.4));
    assertThat(drive.odometry.restarts()).isZero();
    assertThat(drive.odometry.wheelCounts().rejected()).isEqualTo(rejected);
    assertThat(drive.worstErrorM).isLessThan(0.05);
    assertThat(drive.odometry.odomFromImu().orElseThrow().covariance().positionRmsM())
        .isGreaterThan(3);
  }

  @Test
  void aBoxThatIsCarriedUpAndDownIsInNoLift() {
    Drive drive = Drive.byHand(1);
    for (double t = 0; t < 15; t += 0.1) {
      assertThat(drive.until(t).odometry.lift().isRiding()).isFalse();
    }
  }

  /** The IMU is level, and its y axis points down. */
  private static void ride(Drive drive, double mPerS2, double rampS, double cruiseS) {
    drive.imu =
        sample -> {
          double t = Nanos.toSeconds(sample.stampNs()) - 4;
          double sign =
              t < 0 || t >= 2 * rampS + cruiseS ? 0 : t < rampS ? 1 : t < rampS + cruiseS ? 0 : -1;
          return sample.withReadings(
              sample.gyroRadPerS(), sample.accelMPerS2().minus(Vec3.Y.times(sign * mPerS2)));
        };
  }
}

package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import nerfvio.estimator.geometry.Se3;
import org.junit.jupiter.api.Test;

class SmootherTest {
  @Test
  void followsARobotLongAfterItsStartHasLeftTheWindow() {
    Drive drive = drive(Drive.circle(1, 0.4, 1.5)).until(14);

    assertThat(drive.odometry.restarts()).isZero();
    assertThat(drive.worstErrorM).isLessThan(0.15);
    assertThat(drive.errorM())
        .isLessThan(3 * drive.odometry.odomFromImu().orElseThrow().covariance().positionRmsM());
  }

  @Test
  void staysInPlaceAtRest() {
    assertThat(drive(Drive.straight(99, 1)).until(15).worstErrorM).isLessThan(0.02);
  }

  @Test
  void isLessSureWhileBlindAndGoesOnAfterwards() {
    Drive drive = drive(Drive.circle(1, 0.4, 1.5)).until(4);
    double beforeMPerS = drive.odometry.estimator().orElseThrow().velocityRmsMPerS();

    drive.view = corners -> List.of();
    assertThat(drive.until(7).odometry.estimator().orElseThrow().velocityRmsMPerS())
        .isGreaterThan(1.5 * beforeMPerS);

    drive.view = UnaryOperator.identity();
    assertThat(drive.until(9).errorM()).isLessThan(0.3);
    assertThat(drive.odometry.restarts()).isZero();
  }

  private static Drive drive(DoubleFunction<Se3> path) {
    return new Drive(path, 1, Drive.MOUNT, EstimatorKind.SMOOTHER);
  }
}

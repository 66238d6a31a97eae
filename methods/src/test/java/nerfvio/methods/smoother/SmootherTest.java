package nerfvio.methods.smoother;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.odometry.Drive;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.methods.adaptive.AdaptiveMethod;
import nerfvio.methods.adaptive.AdaptiveNetworks;
import nerfvio.methods.adaptive.Patch;
import nerfvio.methods.adaptive.TrainingSample;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SmootherTest {
  @Test
  void followsARobotLongAfterItsFirstFrameHasLeftTheWindow() {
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

  @Test
  void aNetworkThatKnowsTheGyrosScaleErrorRemovesItsDrift() {
    assertThat(worstErrorM(0.02 / 1.02)).isLessThan(0.15).isLessThan(0.5 * worstErrorM(0));
  }

  /** The gyro reads 2% too much, and the network takes that share of each reading for bias. */
  private static double worstErrorM(double share) {
    AdaptiveNetworks networks =
        new AdaptiveNetworks() {
          @Override
          public Reference encode(Patch first) {
            throw new AssertionError("the corners are given");
          }

          @Override
          public Function<List<ImuSample>, ImuBias> biasFromMotion(ImuBias last) {
            return samples ->
                new ImuBias(samples.get(samples.size() / 2).gyroRadPerS().times(share), Vec3.ZERO);
          }

          @Override
          public boolean isLearning() {
            return false;
          }

          @Override
          public void addSample(TrainingSample sample) {
            throw new AssertionError("it is not learning");
          }
        };
    Drive drive =
        new Drive(Drive.circle(1, 0.4, 1.5), 1, Drive.MOUNT, new AdaptiveMethod(networks));
    drive.imu =
        sample ->
            new ImuSample(sample.stampNs(), sample.gyroRadPerS().times(1.02), sample.accelMPerS2());
    return drive.until(10).worstErrorM;
  }

  private static Drive drive(DoubleFunction<Se3> path) {
    return new Drive(path, 1, Drive.MOUNT, new SmootherPlugin().newMethod(Settings.DEFAULT));
  }
}

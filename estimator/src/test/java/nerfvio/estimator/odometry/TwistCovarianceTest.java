package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class TwistCovarianceTest {
  @Test
  @Tag("slow")
  void theVelocitiesErrAboutAsMuchAsTheirCovarianceSays() {
    double linearNees = 0;
    double angularNees = 0;
    int count = 0;
    for (int seed = 1; seed <= 3; seed++) {
      Drive drive = Drive.byHand(seed).of(SyntheticRig.factoryUnit());
      for (double timeS = 3; timeS < 10; timeS += 0.2, count++) {
        Estimator estimator = drive.until(timeS).odometry.estimator().orElseThrow();
        Se3 before = drive.rig.worldFromImu(estimator.stampNs() - 50_000);
        double[] step =
            before.inverse().times(drive.rig.worldFromImu(estimator.stampNs() + 50_000)).log();
        Vec3 linear = Vec3.of(step, 0).times(1e4).minus(estimator.inertialState().velocityInImu());
        Vec3 angular = Vec3.of(step, 3).times(1e4).minus(estimator.angularVelocityRadPerS());
        linearNees += linear.dot(estimator.twistCovariance().linear().solve(linear));
        angularNees += angular.dot(estimator.twistCovariance().angular().solve(angular));
      }
    }

    assertThat(linearNees / count).isBetween(0.5, 4.0);
    assertThat(angularNees / count).isBetween(0.5, 4.0);
  }

  @Test
  void anUncertainTurnMakesTheSpeedAcrossALeverUncertain() {
    // The other frame is 2 m along x, and its own x axis is the body's z.
    Se3 bodyFromOther = new Se3(So3.exp(Vec3.Y.times(-Math.PI / 2)), Vec3.X.times(2));

    TwistCovariance other = TwistCovariance.isotropic(0, 0.1).forFrame(bodyFromOther);

    assertThat(other.linear().m00()).isCloseTo(0.2 * 0.2, within(1e-12));
    assertThat(other.linear().m11()).isCloseTo(0.2 * 0.2, within(1e-12));
    assertThat(other.linear().m22()).isCloseTo(0, within(1e-12));
  }
}

package nerfvio.estimator.geometry;

import static nerfvio.estimator.testing.FiniteDifferences.assertJacobian;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import georegression.geometry.ConvertRotation3D_F64;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.Randoms;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RigidMotionTest {
  private final Random random = new Random(1);

  @Test
  void quaternionsAreHamiltonsAndMatchGeoRegression() {
    for (int i = 0; i < 100; i++) {
      So3 q = Randoms.rotation(random);
      DMatrixRMaj theirs =
          ConvertRotation3D_F64.quaternionToMatrix(q.w(), q.x(), q.y(), q.z(), null);
      Mat3 expected = Mat3.ofBlock(theirs, 0, 0);
      Vec3 v = Randoms.vector(random, 1);
      assertThat(q.apply(v).minus(expected.times(v)).norm()).isLessThan(1e-12);
      assertThat(q.matrix().times(v).minus(expected.times(v)).norm()).isLessThan(1e-12);
      assertThat(So3.of(expected).angleToRad(q)).isLessThan(1e-12);
    }
  }

  @Test
  void aLevelFitKeepsZUpAndNoOtherYawComesNearer() {
    for (int i = 0; i < 100; i++) {
      Se3 a = Randoms.pose(random);
      Se3 b = Randoms.pose(random);
      Se3 aFromB = Se3.levelFit(a, b);
      Se3 fitted = aFromB.times(b);
      assertThat(aFromB.rotation().apply(Vec3.Z).z()).isCloseTo(1, within(1e-12));
      assertThat(fitted.distanceTo(a)).isLessThan(1e-12);
      for (double yawRad : new double[] {-0.01, 0.01}) {
        assertThat(fitted.perturbed(Vec3.ZERO, Vec3.Z.times(yawRad)).angleToRad(a))
            .isGreaterThan(fitted.angleToRad(a));
      }
    }
  }

  @Test
  void productsComposeAndLogarithmsInvertExponentials() {
    for (int i = 0; i < 100; i++) {
      Se3 a = Randoms.pose(random);
      Se3 b = Randoms.pose(random);
      Vec3 p = Randoms.vector(random, 1);
      assertThat(a.times(b).apply(p).minus(a.apply(b.apply(p))).norm()).isLessThan(1e-12);
      assertThat(a.inverse().apply(a.apply(p)).minus(p).norm()).isLessThan(1e-12);
      double[] twist = a.log();
      assertThat(Se3.exp(Vec3.of(twist, 0), Vec3.of(twist, 3)).errorTo(a))
          .containsExactly(new double[6], within(1e-10));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-5, 0.3, 3})
  void jacobiansOfTheExponential(double angleRad) {
    Vec3 phi = Randoms.vector(random, 1).normalized().times(angleRad);
    So3 r = So3.exp(phi);
    assertJacobian(So3.leftJacobian(phi), d -> So3.exp(phi.plus(d)).times(r.inverse()).log());
    assertJacobian(So3.inverseLeftJacobian(phi), d -> So3.exp(d).times(r).log());
  }

  @Test
  void betweenRotatesOneDirectionIntoAnotherEvenWhenOpposite() {
    Vec3 from = Randoms.vector(random, 1).normalized();
    for (Vec3 to : List.of(Vec3.Z, from, from.negated())) {
      assertThat(So3.between(from, to).apply(from).minus(to).norm()).isLessThan(1e-9);
    }
  }

  @Test
  void covarianceFollowsALeverArm() {
    DMatrixRMaj root = new DMatrixRMaj(6, 6, true, random.doubles(36).toArray());
    PoseCovariance covariance = PoseCovariance.of(CommonOps_DDRM.multTransB(root, root, null));
    Se3 parentFromA = Randoms.pose(random);
    Se3 aFromB = Randoms.pose(random);
    DMatrixRMaj jacobian =
        FiniteDifferences.jacobian(
            6,
            d ->
                parentFromA
                    .times(aFromB)
                    .errorTo(parentFromA.perturbed(Vec3.of(d, 0), Vec3.of(d, 3)).times(aFromB)),
            1e-6);
    DMatrixRMaj moved = CommonOps_DDRM.mult(jacobian, root, null);

    assertThat(covariance.atLever(parentFromA.rotation().apply(aFromB.translation())).matrix().data)
        .containsExactly(CommonOps_DDRM.multTransB(moved, moved, null).data, within(1e-6));
  }

  @Test
  void aTrajectoryInterpolatesButNotAcrossGapsOrBeyondItsEnds() {
    Se3 end = new Se3(So3.exp(Vec3.Z), Vec3.X);
    Trajectory path =
        new Trajectory(List.of(new TimedPose(100_000_000, end), new TimedPose(0, Se3.IDENTITY)));

    assertThat(Se3.IDENTITY.errorTo(path.at(25_000_000, 100_000_000).orElseThrow()))
        .containsExactly(new double[] {0.25, 0, 0, 0, 0, 0.25}, within(1e-12));
    assertThat(path.at(25_000_000, 50_000_000)).isEmpty();
    assertThat(path.at(100_500_000, 100_000_000)).contains(end);
    assertThat(path.at(-2_000_000, 100_000_000)).isEmpty();
  }
}

package nerfvio.methods.smoother;

import static nerfvio.estimator.graph.FactorChecks.assertJacobian;

import java.util.Random;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.testing.Randoms;
import org.junit.jupiter.api.Test;

class SmootherFactorsTest {
  private final Random random = new Random(1);

  @Test
  void mapJacobiansMatchFiniteDifferences() {
    FixFactor.MapError error =
        new FixFactor.MapError(
            new VectorVariable(Randoms.vector(random, 1)),
            new VectorVariable(Randoms.vector(random, 1)));
    PoseCovariance covariance = PoseCovariance.isotropic(0.1, 0.2).atLever(new Vec3(1, 2, -1));
    MapFix fix = new MapFix(Randoms.pose(random), covariance, covariance.atLever(Vec3.X));
    assertJacobian(
        new FixFactor(
            new PoseVariable(Randoms.pose(random)),
            new PoseVariable(Randoms.pose(random)),
            Randoms.pose(random),
            error,
            fix));
    assertJacobian(new RandomWalkFactor(error.first(), error.second(), 0.6, Vec3.X, 0.8));
  }

  @Test
  void theScalarPriorsJacobianMatchesFiniteDifferences() {
    assertJacobian(new ScalarPriorFactor(new ScalarVariable(0.02), 0.01, 0.005));
  }
}

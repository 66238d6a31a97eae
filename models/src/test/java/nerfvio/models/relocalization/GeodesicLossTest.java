package nerfvio.models.relocalization;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.Randoms;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GeodesicLossTest {
  private final Random random = new Random(1);

  /** NeRF-VIO's equation 12, tr(XᵀX M), from any frame: the metric is left-invariant. */
  @Test
  void isThePapersTraceInEveryFrame() {
    Vec3 v = Randoms.vector(random, 1);
    Vec3 omega = Randoms.vector(random, 0.7);
    DMatrixRMaj twist = new DMatrixRMaj(4, 4);
    Mat3.skew(omega).copyInto(twist, 0, 0);
    DMatrixRMaj metric = CommonOps_DDRM.identity(4);
    for (int axis = 0; axis < 3; axis++) {
      twist.set(axis, 3, v.get(axis));
      metric.set(axis, 3, GeodesicLoss.A.get(axis));
      metric.set(3, axis, GeodesicLoss.A.get(axis));
    }
    DMatrixRMaj square = CommonOps_DDRM.multTransA(twist, twist, null);
    double expected = CommonOps_DDRM.trace(CommonOps_DDRM.mult(square, metric, null));
    for (int i = 0; i < 5; i++) {
      Se3 truth = Randoms.pose(random);
      assertThat(GeodesicLoss.between(truth, truth.times(Se3.exp(v, omega))).squaredDistance())
          .isCloseTo(expected, within(1e-9));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.005, 0.02, 1, 3})
  void gradientMatchesFiniteDifferences(double angleRad) {
    Se3 truth = Randoms.pose(random);
    Vec3 turn = Randoms.vector(random, 1).normalized().times(angleRad);
    Se3 guess = truth.perturbed(Randoms.vector(random, 1), turn);
    GeodesicLoss loss = GeodesicLoss.between(truth, guess);
    DMatrixRMaj analytic = new DMatrixRMaj(1, 6);
    for (int axis = 0; axis < 3; axis++) {
      analytic.set(axis, loss.byTranslation().get(axis));
      analytic.set(3 + axis, loss.byRotation().get(axis));
    }
    FiniteDifferences.assertJacobian(
        analytic,
        delta -> {
          So3 rotation = guess.rotation().times(So3.exp(Vec3.of(delta, 3)));
          Se3 moved = new Se3(rotation, guess.translation().plus(Vec3.of(delta, 0)));
          return new double[] {GeodesicLoss.between(truth, moved).squaredDistance()};
        });
  }

  @Test
  void gradientByTheNetworksOutputsMatchesFiniteDifferences() {
    Se3[] truths = {Randoms.pose(random), Randoms.pose(random), Randoms.pose(random)};
    double[] outputs = random.doubles((long) truths.length * PoseOutput.LENGTH, -2, 2).toArray();
    float[] gradient = new float[outputs.length];
    NetworkTrainer.loss(truths, sum(outputs, new double[outputs.length]), gradient);
    DMatrixRMaj analytic = new DMatrixRMaj(1, gradient.length);
    for (int i = 0; i < gradient.length; i++) {
      analytic.set(i, gradient[i]);
    }
    FiniteDifferences.assertJacobian(
        analytic,
        delta -> new double[] {NetworkTrainer.loss(truths, sum(outputs, delta), gradient)},
        1e-3,
        1e-3);
  }

  private static float[] sum(double[] a, double[] b) {
    float[] sum = new float[a.length];
    for (int i = 0; i < a.length; i++) {
      sum[i] = (float) (a[i] + b[i]);
    }
    return sum;
  }
}

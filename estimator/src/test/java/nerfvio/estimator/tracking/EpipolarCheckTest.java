package nerfvio.estimator.tracking;

import static nerfvio.estimator.testing.FiniteDifferences.assertJacobian;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.testing.Randoms;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EpipolarCheckTest {
  private static final double PIXEL_RAD = 1.0 / 430;

  private final Random random = new Random(1);

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.002, 0.02, 0.15})
  void separatesOutliersFromInliersDespiteABiasedGyro(double translationM) {
    EpipolarCheck check = new EpipolarCheck(100, PIXEL_RAD);
    int missed = 0;
    int accused = 0;
    for (int trial = 0; trial < 50; trial++) {
      Vec3 translation = Randoms.vector(random, 1).normalized();
      So3 gyroError = So3.exp(Randoms.vector(random, 1).normalized().times(0.1 / 15));
      check.clear();
      for (int i = 0; i < 100; i++) {
        Vec3 ray = new Vec3(2 * random.nextDouble() - 1, random.nextDouble() - 0.5, 1).normalized();
        Vec3 seen =
            ray.times(1 + 5 * random.nextDouble())
                .plus(translation.times(translationM))
                .normalized();
        double strayPx = i >= 15 ? 0 : (3 + 10 * random.nextDouble()) * (i % 2 == 0 ? 1 : -1);
        Vec3 across = translation.cross(ray).normalized();
        Vec3 along = across.cross(ray).times(i < 15 ? 8 * random.nextGaussian() : 0);
        Vec3 error = across.times(strayPx).plus(along).plus(Randoms.vector(random, 0.15));
        check.add(gyroError.apply(ray), seen.plus(error.times(PIXEL_RAD)).normalized());
      }
      check.fit();
      for (int i = 0; i < 100; i++) {
        missed += i < 15 && !check.isOutlier(i) ? 1 : 0;
        accused += i >= 15 && check.isOutlier(i) ? 1 : 0;
      }
    }
    assertThat(missed).as("of 750 strays").isLessThan(75);
    assertThat(accused).as("of 4250 good corners").isLessThan(20);
  }

  @Test
  void theJacobianMatchesFiniteDifferences() {
    Vec3 a = Randoms.vector(random, 1).normalized();
    Vec3 b = Randoms.vector(random, 1).normalized();
    DMatrixRMaj slopes = new DMatrixRMaj(1, 5);
    EpipolarCheck.linearize(a, b, Vec3.Z, Vec3.X, Vec3.Y, slopes.data);
    assertJacobian(
        slopes,
        d -> {
          Vec3 rotated = So3.exp(Vec3.of(d, 0)).apply(a);
          Vec3 translation = new Vec3(d[3], d[4], 1);
          return new double[] {
            EpipolarCheck.linearize(rotated, b, translation, Vec3.X, Vec3.Y, new double[5])
          };
        });
  }
}

package nerfvio.methods.regressor;

import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.Randoms;
import nerfvio.models.network.Backpropagation;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class RegressorLossTest {
  private final Random random = new Random(1);
  private final Se3 truth = Randoms.pose(random);
  private final double[] outputs = random.doubles(RegressorLoss.OUTPUTS, -1, 1).toArray();

  @Test
  void bothGradientsMatchFiniteDifferences() {
    assertGradient((values, gradient) -> RegressorLoss.of(truth, 1.5, values, 0, 1, gradient));
    assertGradient((values, gradient) -> RegressorLoss.ofForeign(values, 0, 1, gradient));
  }

  private void assertGradient(Backpropagation.Loss loss) {
    float[] gradient = new float[outputs.length];
    loss.evaluate(moved(new double[outputs.length]), gradient);
    double[] analytic = IntStream.range(0, gradient.length).mapToDouble(i -> gradient[i]).toArray();
    FiniteDifferences.assertJacobian(
        DMatrixRMaj.wrap(1, analytic.length, analytic),
        step -> new double[] {loss.evaluate(moved(step), new float[outputs.length])},
        1e-3,
        1e-3);
  }

  private float[] moved(double[] step) {
    float[] values = new float[outputs.length];
    IntStream.range(0, values.length).forEach(i -> values[i] = (float) (outputs[i] + step[i]));
    return values;
  }
}

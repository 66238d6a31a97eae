package nerfvio.models.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import nerfvio.estimator.testing.FiniteDifferences;
import org.ejml.data.DMatrixRMaj;

/** Checks back-propagation by finite differences. */
public final class Gradients {
  private static final int MAX_CHECKED = 200;

  private Gradients() {}

  /**
   * Checks the gradient that {@code run} leaves in the parameters against the loss that it returns.
   * Large parameter arrays are subsampled.
   */
  public static void assertRight(
      List<Parameter> parameters, double step, double tolerance, DoubleSupplier run) {
    for (Parameter parameter : parameters) {
      float[] values = parameter.values();
      float[] original = values.clone();
      int[] checked =
          new Random(0)
              .ints(0, values.length)
              .distinct()
              .limit(Math.min(MAX_CHECKED, values.length))
              .toArray();
      assertThat(run.getAsDouble()).isFinite();
      FiniteDifferences.assertJacobian(
          new DMatrixRMaj(
              new double[][] {
                IntStream.of(checked).mapToDouble(i -> parameter.gradient()[i]).toArray()
              }),
          delta -> {
            for (int i = 0; i < checked.length; i++) {
              values[checked[i]] = (float) (original[checked[i]] + delta[i]);
            }
            double loss = run.getAsDouble();
            System.arraycopy(original, 0, values, 0, values.length);
            return new double[] {loss};
          },
          step,
          tolerance);
    }
  }

  public static float[] gaussians(int count, Random random) {
    float[] values = new float[count];
    IntStream.range(0, count).forEach(i -> values[i] = (float) random.nextGaussian());
    return values;
  }
}

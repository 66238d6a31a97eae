package nerfvio.estimator.graph;

import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * A number that wanders about a mean, as a Gauss-Markov process: after − mean = kept · (before −
 * mean) + noise.
 */
public record GaussMarkovFactor(
    ScalarVariable mean, ScalarVariable before, ScalarVariable after, double kept, double sigma)
    implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return List.of(after, before, mean);
  }

  @Override
  public double[] residual() {
    return new double[] {
      (after.value() - mean.value() - kept * (before.value() - mean.value())) / sigma
    };
  }

  @Override
  public DMatrixRMaj jacobian() {
    return DMatrixRMaj.wrap(1, 3, new double[] {1 / sigma, -kept / sigma, (kept - 1) / sigma});
  }
}

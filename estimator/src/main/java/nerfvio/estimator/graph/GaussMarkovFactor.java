package nerfvio.estimator.graph;

import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * One step of a scalar first-order Gauss-Markov process about a mean:
 *
 * <pre>
 * r = ((after − mean) − decay · (before − mean)) / σ
 * </pre>
 */
public record GaussMarkovFactor(
    ScalarVariable mean, ScalarVariable before, ScalarVariable after, double decay, double sigma)
    implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return List.of(after, before, mean);
  }

  @Override
  public double[] residual() {
    return new double[] {
      (after.value() - mean.value() - decay * (before.value() - mean.value())) / sigma
    };
  }

  @Override
  public DMatrixRMaj jacobian() {
    return DMatrixRMaj.wrap(1, 3, new double[] {1 / sigma, -decay / sigma, (decay - 1) / sigma});
  }
}

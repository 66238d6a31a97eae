package nerfvio.methods.smoother;

import java.util.List;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.graph.Variable;
import org.ejml.data.DMatrixRMaj;

/** A Gaussian prior on a scalar: r = (x − mean) / σ. */
record ScalarPriorFactor(ScalarVariable variable, double mean, double sigma) implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return List.of(variable);
  }

  @Override
  public double[] residual() {
    return new double[] {(variable.value() - mean) / sigma};
  }

  @Override
  public DMatrixRMaj jacobian() {
    return DMatrixRMaj.wrap(1, 1, new double[] {1 / sigma});
  }
}

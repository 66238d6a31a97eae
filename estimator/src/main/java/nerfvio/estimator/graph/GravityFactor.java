package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.inertial.InertialState;
import org.ejml.data.DMatrixRMaj;

/**
 * Constrains the magnitude of gravity in a graph whose frame is not known to be level: r = (|g| −
 * 9.81 m/s²) / σ.
 */
public record GravityFactor(VectorVariable gravity) implements Factor {
  /** The magnitude of gravity varies by about this much over the Earth. */
  private static final double SIGMA_M_PER_S2 = 0.02;

  @Override
  public List<Variable<?>> variables() {
    return List.of(gravity);
  }

  @Override
  public double[] residual() {
    double error = gravity.value().norm() - InertialState.GRAVITY_M_PER_S2.norm();
    return new double[] {error / SIGMA_M_PER_S2};
  }

  @Override
  public DMatrixRMaj jacobian() {
    return DMatrixRMaj.wrap(1, 3, gravity.value().normalized().times(1 / SIGMA_M_PER_S2).toArray());
  }
}

package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * One step of a vector's random walk. With a decay of 1 and no drift, this is the bias residual
 * (Adaptive VIO, equations 10 and 11).
 *
 * <pre>
 * r = (after − decay · before − drift) / σ
 * </pre>
 *
 * @param sigma for a bias, the random walk's density times the square root of the step's duration
 */
public record RandomWalkFactor(
    VectorVariable before, VectorVariable after, double decay, Vec3 drift, double sigma)
    implements Factor {

  /** Makes a pure random walk, as for an IMU bias. */
  public RandomWalkFactor(VectorVariable before, VectorVariable after, double sigma) {
    this(before, after, 1, Vec3.ZERO, sigma);
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(before, after);
  }

  @Override
  public double[] residual() {
    return after.value().minus(before.value().times(decay)).minus(drift).times(1 / sigma).toArray();
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(3, 6);
    Mat3.diagonal(-decay / sigma).copyInto(jacobian, 0, 0);
    Mat3.diagonal(1 / sigma).copyInto(jacobian, 0, 3);
    return jacobian;
  }
}

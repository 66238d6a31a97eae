package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * A vector's walk between two instants: after = kept · before + drift + noise.
 *
 * @param sigma for a bias, the walk's density times the root of the time between them
 */
public record RandomWalkFactor(
    VectorVariable before, VectorVariable after, double kept, Vec3 drift, double sigma)
    implements Factor {

  /** A bias, which keeps all of itself. */
  public RandomWalkFactor(VectorVariable before, VectorVariable after, double sigma) {
    this(before, after, 1, Vec3.ZERO, sigma);
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(before, after);
  }

  @Override
  public double[] residual() {
    return after.value().minus(before.value().times(kept)).minus(drift).times(1 / sigma).toArray();
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(3, 6);
    Mat3.diagonal(-kept / sigma).copyInto(jacobian, 0, 0);
    Mat3.diagonal(1 / sigma).copyInto(jacobian, 0, 3);
    return jacobian;
  }
}

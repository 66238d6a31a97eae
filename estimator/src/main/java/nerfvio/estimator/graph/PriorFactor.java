package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A Gaussian prior on a vector or a landmark: rᵢ = (xᵢ − meanᵢ) / σᵢ on each axis.
 *
 * @param inverseSigmas one for each axis; zero leaves that axis unconstrained
 */
public record PriorFactor(
    VectorVariable variable, Vec3 mean, Vec3 inverseSigmas, boolean mayBeOutlier)
    implements Factor {
  public static PriorFactor about(VectorVariable variable, Vec3 mean, double sigma) {
    return new PriorFactor(variable, mean, new Vec3(1, 1, 1).times(1 / sigma), false);
  }

  /**
   * Returns a prior on the inverse depth alone. It is robust, since a few corners may be fifty
   * times nearer than the rest.
   */
  public static PriorFactor onInverseDepth(Landmark landmark, double mean, double sigma) {
    return new PriorFactor(landmark, Vec3.Z.times(mean), Vec3.Z.times(1 / sigma), true);
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(variable);
  }

  @Override
  public double[] residual() {
    Vec3 error = variable.value().minus(mean);
    return new double[] {
      error.x() * inverseSigmas.x(), error.y() * inverseSigmas.y(), error.z() * inverseSigmas.z()
    };
  }

  @Override
  public DMatrixRMaj jacobian() {
    return CommonOps_DDRM.diag(inverseSigmas.toArray());
  }
}

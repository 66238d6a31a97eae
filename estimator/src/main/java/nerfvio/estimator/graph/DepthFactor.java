package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * A measurement d of a landmark's z-depth in a camera. The residual is the relative error, which is
 * about linear in the landmark's inverse depth ρ. With q as in {@link LandmarkView}:
 *
 * <pre>
 * r = (d ρ / q_z − 1) / σ
 * </pre>
 *
 * @param relativeSigma σ, the standard deviation as a fraction of the depth
 */
public record DepthFactor(
    PoseVariable observer,
    Landmark landmark,
    Se3 imuFromCamera,
    double depthM,
    double relativeSigma)
    implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return LandmarkView.variables(observer, landmark);
  }

  @Override
  public double[] residual() {
    LandmarkView view = new LandmarkView(observer, landmark, imuFromCamera);
    double ratio = view.isInFront() ? depthM * landmark.inverseDepth() / view.scaledPoint().z() : 0;
    return new double[] {(ratio - 1) / relativeSigma};
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(1, LandmarkView.COLUMNS);
    LandmarkView view = new LandmarkView(observer, landmark, imuFromCamera);
    if (view.isInFront()) {
      double z = view.scaledPoint().z();
      double byInverseDepth = depthM / z / relativeSigma;
      view.chain(Vec3.Z.times(-byInverseDepth * landmark.inverseDepth() / z), jacobian, 0);
      jacobian.add(0, LandmarkView.LANDMARK + 2, byInverseDepth);
    }
    return jacobian;
  }

  @Override
  public boolean mayBeOutlier() {
    return true;
  }
}

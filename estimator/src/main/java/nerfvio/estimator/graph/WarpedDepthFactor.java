package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthWarp;
import org.ejml.data.DMatrixRMaj;

/**
 * A stereo camera's reading of a landmark's inverse depth, with the {@link DepthWarp} as a
 * variable. The residual is in inverse depth, where stereo noise does not depend on the distance.
 * With q and ρ as in {@link LandmarkView}:
 *
 * <pre>
 * r = (warp.reading(ρ / q_z, normalized) − reading) / σ
 * </pre>
 *
 * @param camera a camera's pose, not an IMU's; the same holds for the landmark's anchor
 * @param normalized where the reading lies on the normalised image plane
 */
public record WarpedDepthFactor(
    PoseVariable camera,
    Landmark landmark,
    ParameterVariable<DepthWarp> warp,
    Vec2 normalized,
    double readingPerM,
    double sigmaPerM)
    implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return List.of(camera, landmark.anchor(), landmark, warp);
  }

  @Override
  public double[] residual() {
    LandmarkView view = new LandmarkView(camera, landmark, Se3.IDENTITY);
    double inverseDepth = view.isInFront() ? landmark.inverseDepth() / view.scaledPoint().z() : 0;
    return new double[] {
      (warp.value().reading(inverseDepth, normalized) - readingPerM) / sigmaPerM
    };
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(1, LandmarkView.COLUMNS + warp.size());
    LandmarkView view = new LandmarkView(camera, landmark, Se3.IDENTITY);
    if (view.isInFront()) {
      double z = view.scaledPoint().z();
      double inverseDepth = landmark.inverseDepth() / z;
      double byInverseDepth = (1 + warp.value().scale()) / z / sigmaPerM;
      view.chain(Vec3.Z.times(-byInverseDepth * inverseDepth), jacobian, 0);
      jacobian.add(0, LandmarkView.LANDMARK + 2, byInverseDepth);
      double[] byWarp = DepthWarp.jacobian(inverseDepth, normalized);
      for (int i = 0; i < byWarp.length; i++) {
        jacobian.set(0, LandmarkView.COLUMNS + i, byWarp[i] / sigmaPerM);
      }
    }
    return jacobian;
  }

  @Override
  public boolean mayBeOutlier() {
    return true;
  }
}

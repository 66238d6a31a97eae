package nerfvio.estimator.initialization;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.Variable;
import org.ejml.data.DMatrixRMaj;

/**
 * Constrains the IMU's metric poses (R, p) to a visual trajectory, at an assumed scale. The last
 * keyframe's IMU is the origin, and l is the camera's position in the IMU frame:
 *
 * <pre>
 * r = ( (p + R l − l) / scale − p_visual,   log(R R_visualᵀ) )
 * </pre>
 */
final class VisualTrajectoryFactor implements Factor {
  private final List<PoseVariable> poses;
  private final VisualTrajectory trajectory;
  private final Vec3 leverM;
  private double scaleM = 1;

  VisualTrajectoryFactor(List<PoseVariable> poses, VisualTrajectory trajectory, Vec3 leverM) {
    this.poses = poses;
    this.trajectory = trajectory;
    this.leverM = leverM;
  }

  /** Sets the length of the visual trajectory's unit. */
  void assumeScale(double scaleM) {
    this.scaleM = scaleM;
  }

  @Override
  public List<Variable<?>> variables() {
    return List.copyOf(poses);
  }

  @Override
  public double[] residual() {
    double[] residual = new double[6 * poses.size()];
    for (int k = 0; k < poses.size(); k++) {
      System.arraycopy(error(k), 0, residual, 6 * k, 6);
    }
    return trajectory.covariance().whiten(residual);
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(6 * poses.size(), 6 * poses.size());
    for (int k = 0; k < poses.size(); k++) {
      Vec3 lever = poses.get(k).value().rotation().apply(leverM);
      Mat3.diagonal(1 / scaleM).copyInto(jacobian, 6 * k, 6 * k);
      Mat3.skew(lever.times(-1 / scaleM)).copyInto(jacobian, 6 * k, 6 * k + 3);
      So3.inverseLeftJacobian(Vec3.of(error(k), 3)).copyInto(jacobian, 6 * k + 3, 6 * k + 3);
    }
    return trajectory.covariance().whiten(jacobian);
  }

  private double[] error(int k) {
    Se3 pose = poses.get(k).value();
    Vec3 centre = pose.apply(leverM).minus(leverM).times(1 / scaleM);
    return trajectory.poses().get(k).errorTo(new Se3(pose.rotation(), centre));
  }
}

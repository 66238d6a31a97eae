package nerfvio.methods.smoother;

import java.util.List;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.graph.VectorVariable;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A map fix z of the camera's pose (after NVINS, equation 10). The map's local error is a variable
 * u of unit covariance, and L Lᵀ is the part of z's covariance that repeats from fix to fix:
 *
 * <pre>
 * r = (mapFromWorld · worldFromNode · nodeFromCamera) ⊖ z + L u
 * </pre>
 */
final class FixFactor implements Factor {
  // The first column of each variable.
  private static final int MAP = 0;
  private static final int NODE = 6;
  private static final int ERROR = 12;

  private final PoseVariable mapFromWorld;
  private final PoseVariable worldFromNode;
  private final Se3 nodeFromCamera;
  private final MapError mapError;
  private final Se3 measured;
  private final DMatrixRMaj repeatingRoot;
  private final Cholesky noise;

  /** The six components of u, as two vector variables. */
  public record MapError(VectorVariable first, VectorVariable second) {}

  public FixFactor(
      PoseVariable mapFromWorld,
      PoseVariable worldFromNode,
      Se3 nodeFromCamera,
      MapError mapError,
      MapFix fix) {
    this.mapFromWorld = mapFromWorld;
    this.worldFromNode = worldFromNode;
    this.nodeFromCamera = nodeFromCamera;
    this.mapError = mapError;
    measured = fix.mapFromCamera();
    repeatingRoot = fix.repeatingRoot();
    noise = Cholesky.of(fix.noise().matrix()).orElseThrow();
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(mapFromWorld, worldFromNode, mapError.first, mapError.second);
  }

  @Override
  public double[] residual() {
    Vec3 a = mapError.first.value();
    Vec3 b = mapError.second.value();
    DMatrixRMaj error = new DMatrixRMaj(measured.errorTo(predicted()));
    CommonOps_DDRM.multAdd(
        repeatingRoot,
        new DMatrixRMaj(new double[] {a.x(), a.y(), a.z(), b.x(), b.y(), b.z()}),
        error);
    return noise.whiten(error.data);
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj byPoses = byPoses(mapFromWorld.value(), worldFromNode.value(), nodeFromCamera);
    DMatrixRMaj throughLog = CommonOps_DDRM.identity(6);
    So3.inverseLeftJacobian(Vec3.of(measured.errorTo(predicted()), 3)).copyInto(throughLog, 3, 3);
    DMatrixRMaj jacobian = new DMatrixRMaj(6, ERROR + 6);
    CommonOps_DDRM.insert(CommonOps_DDRM.mult(throughLog, byPoses, null), jacobian, 0, MAP);
    CommonOps_DDRM.insert(repeatingRoot, jacobian, 0, ERROR);
    return noise.whiten(jacobian);
  }

  /**
   * Returns the 6×12 Jacobian of the product of these poses with respect to the first two. With R
   * the rotation of mapFromWorld, and p and n the positions of the body and the node in the world:
   *
   * <pre>
   * δp = δp_map − [R p]× δθ_map + R δp_node + R [n − p]× δθ_node
   * δθ = δθ_map + R δθ_node
   * </pre>
   */
  public static DMatrixRMaj byPoses(Se3 mapFromWorld, Se3 worldFromNode, Se3 nodeFromBody) {
    DMatrixRMaj jacobian = CommonOps_DDRM.identity(6, ERROR);
    Mat3 rotation = mapFromWorld.rotation().matrix();
    Vec3 inWorld = worldFromNode.apply(nodeFromBody.translation());
    Mat3.skew(rotation.times(inWorld).negated()).copyInto(jacobian, 0, MAP + 3);
    rotation.copyInto(jacobian, 0, NODE);
    rotation
        .times(Mat3.skew(worldFromNode.translation().minus(inWorld)))
        .copyInto(jacobian, 0, NODE + 3);
    rotation.copyInto(jacobian, 3, NODE + 3);
    return jacobian;
  }

  private Se3 predicted() {
    return mapFromWorld.value().times(worldFromNode.value()).times(nodeFromCamera);
  }
}

package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * The position of a landmark (x, y, ρ) in an observing camera (NeRF-VIO, equation 21, in anchored
 * form). It is multiplied by ρ so that it stays finite:
 *
 * <pre>
 * q = R_cameraᵀ (R_anchor (x, y, 1) + ρ (c_anchor − c_camera))      c: the cameras' centres
 * </pre>
 */
final class LandmarkView {
  // The first column of each variable.
  private static final int OBSERVER = 0;
  private static final int ANCHOR = 6;
  static final int LANDMARK = 12;

  static final int COLUMNS = 15;

  private final So3 cameraRotation;
  private final So3 anchorRotation;
  private final double inverseDepth;
  private final Vec3 baseline;
  private final Vec3 fromObserverImu;
  private final Vec3 fromAnchorImu;
  private final Vec3 scaledPoint;

  LandmarkView(PoseVariable observer, Landmark landmark, Se3 imuFromCamera) {
    Se3 observerImu = observer.value();
    Se3 anchorImu = landmark.anchor().value();
    Se3 camera = observerImu.times(imuFromCamera);
    Se3 anchor = anchorImu.times(imuFromCamera);
    cameraRotation = camera.rotation();
    anchorRotation = anchor.rotation();
    inverseDepth = landmark.inverseDepth();
    baseline = anchor.translation().minus(camera.translation());
    Vec3 ray = anchorRotation.apply(new Vec3(landmark.value().x(), landmark.value().y(), 1));
    fromObserverImu =
        ray.plus(anchor.translation().minus(observerImu.translation()).times(inverseDepth));
    fromAnchorImu =
        ray.plus(anchor.translation().minus(anchorImu.translation()).times(inverseDepth));
    scaledPoint = cameraRotation.inverse().apply(ray.plus(baseline.times(inverseDepth)));
  }

  static List<Variable<?>> variables(PoseVariable observer, Landmark landmark) {
    return List.of(observer, landmark.anchor(), landmark);
  }

  Vec3 scaledPoint() {
    return scaledPoint;
  }

  /**
   * Whether the point is in front of the camera, and not so far to the side that its projection is
   * nearly singular.
   */
  boolean isInFront() {
    return scaledPoint.z() > 0.05;
  }

  /** Sets one row of a Jacobian by the chain rule, from that row's derivative with respect to q. */
  void chain(Vec3 byScaledPoint, DMatrixRMaj jacobian, int row) {
    Vec3 inWorld = cameraRotation.apply(byScaledPoint);
    Vec3 inAnchor = anchorRotation.inverse().apply(inWorld);
    set(jacobian, row, OBSERVER, inWorld.times(-inverseDepth));
    set(jacobian, row, OBSERVER + 3, inWorld.cross(fromObserverImu));
    set(jacobian, row, ANCHOR, inWorld.times(inverseDepth));
    set(jacobian, row, ANCHOR + 3, fromAnchorImu.cross(inWorld));
    set(jacobian, row, LANDMARK, new Vec3(inAnchor.x(), inAnchor.y(), inWorld.dot(baseline)));
  }

  private static void set(DMatrixRMaj jacobian, int row, int column, Vec3 values) {
    int index = jacobian.getIndex(row, column);
    jacobian.data[index] = values.x();
    jacobian.data[index + 1] = values.y();
    jacobian.data[index + 2] = values.z();
  }
}

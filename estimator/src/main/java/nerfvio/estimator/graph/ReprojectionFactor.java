package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * The reprojection error of an observation z of a landmark (NeRF-VIO, equations 20 to 22). The
 * error is taken on the normalised image plane, and the lens's Jacobian A at z converts it to
 * pixels. With q as in {@link LandmarkView}:
 *
 * <pre>
 * r = A ((q_x / q_z, q_y / q_z) − z) / σ
 * </pre>
 */
public final class ReprojectionFactor implements Factor {
  /** The residual of a landmark behind the camera, which makes it a gross outlier. */
  private static final double BEHIND_CAMERA_SIGMAS = 1e3;

  private final PoseVariable observer;
  private final Landmark landmark;
  private final Se3 imuFromCamera;
  private final Vec2 normalized;
  private final Mat2 whitening;

  public ReprojectionFactor(
      PoseVariable observer,
      Landmark landmark,
      Camera camera,
      Se3 imuFromCamera,
      Vec2 normalized,
      double sigmaPx) {
    this.observer = observer;
    this.landmark = landmark;
    this.imuFromCamera = imuFromCamera;
    this.normalized = normalized;
    Mat3 lens = camera.projectJacobian(normalized.atDepth(1)).times(1 / sigmaPx);
    whitening = new Mat2(lens.m00(), lens.m01(), lens.m10(), lens.m11());
  }

  @Override
  public List<Variable<?>> variables() {
    return LandmarkView.variables(observer, landmark);
  }

  @Override
  public double[] residual() {
    LandmarkView view = new LandmarkView(observer, landmark, imuFromCamera);
    if (!view.isInFront()) {
      return new double[] {BEHIND_CAMERA_SIGMAS, 0};
    }
    Vec2 error = whitening.times(view.scaledPoint().onImagePlane().minus(normalized));
    return new double[] {error.x(), error.y()};
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(2, LandmarkView.COLUMNS);
    LandmarkView view = new LandmarkView(observer, landmark, imuFromCamera);
    if (view.isInFront()) {
      view.chain(byScaledPoint(view.scaledPoint(), whitening.m00(), whitening.m01()), jacobian, 0);
      view.chain(byScaledPoint(view.scaledPoint(), whitening.m10(), whitening.m11()), jacobian, 1);
    }
    return jacobian;
  }

  /** ∂(a x/z + b y/z) / ∂q. */
  private static Vec3 byScaledPoint(Vec3 q, double a, double b) {
    return new Vec3(a, b, -(a * q.x() + b * q.y()) / q.z()).times(1 / q.z());
  }

  @Override
  public boolean mayBeOutlier() {
    return true;
  }
}

package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthWarp;

/**
 * Projects an {@link AnchoredPoint} into another clone's camera (NeRF-VIO, equations 20 and 21),
 * giving its pixel (u, v), its inverse depth there, and their Jacobians:
 *
 * <pre>q = R_viewᵀ (R_anchor (x, y, 1) + ρ (p_anchor − p_view)),   (u, v) = project(q)</pre>
 *
 * The result depends on the two cameras' twists in the world only through ξ = ξ_anchor − ξ_view.
 */
final class PointProjection {
  /** The row of ρ, after those of u and v. */
  static final int INVERSE_DEPTH = 2;

  /** The first column, in a Jacobian's row, of the point, of each clone and of the calibration. */
  record Columns(int point, int anchor, int view, int calibration) {}

  private final AnchoredPoint from;
  private final Clone view;
  private final Calibration calibration;
  private final double readoutShare;
  private final Se3 worldFromImu;

  /** q: the point in the view's camera times the anchor's ρ, which is finite at any distance. */
  private final Vec3 scaled;

  // These are the derivatives of (u, v, ρ) with respect to the translation and the rotation of ξ,
  // and to
  // the point (x/z, y/z, 1/z) in the anchor.
  private final Mat3 byTranslation;
  private final Mat3 byRotation;
  private final Mat3 byPoint;
  private final Vec2[] pixelByLens;

  /**
   * @param readoutShare when the row that shows the point was exposed, as {@link
   *     Calibration#readoutShare} gives it
   */
  PointProjection(AnchoredPoint from, Clone view, double readoutShare, Calibration calibration) {
    this.from = from;
    this.view = view;
    this.calibration = calibration;
    this.readoutShare = readoutShare;
    worldFromImu = view.poseAfter(readoutShare * calibration.readoutS());
    Se3 worldFromCamera = worldFromImu.times(calibration.imuFromCamera());
    double rho = from.point().z();
    Mat3 anchor = from.worldFromAnchor().rotation().matrix();
    Mat3 cameraFromWorld = worldFromCamera.rotation().matrix().transposed();
    Vec3 baseline = from.worldFromAnchor().translation().minus(worldFromCamera.translation());
    Vec3 ray = anchor.times(new Vec3(from.point().x(), from.point().y(), 1));
    scaled = cameraFromWorld.times(ray.plus(baseline.times(rho)));

    Mat3 projection = calibration.camera().projectJacobian(scaled);
    Vec3 depthRow = Vec3.Z.times(-rho / (scaled.z() * scaled.z()));
    Mat3 byWorld =
        Mat3.ofRows(projection.row(0), projection.row(1), depthRow).times(cameraFromWorld);
    Vec3 scaledInWorld = ray.plus(from.worldFromAnchor().translation().times(rho));
    byTranslation = byWorld.times(rho);
    byRotation = byWorld.times(Mat3.skew(scaledInWorld.negated()));
    byPoint =
        byWorld
            .times(Mat3.ofColumns(anchor.column(0), anchor.column(1), baseline))
            .plus(Mat3.outer(Vec3.Z, Vec3.Z.times(1 / scaled.z())));
    pixelByLens = calibration.camera().intrinsicsJacobian(scaled.onImagePlane());
  }

  boolean isInFront() {
    return scaled.z() > 0.05;
  }

  Vec2 pixel() {
    return calibration.camera().project(scaled);
  }

  double inverseDepthPerM() {
    return from.point().z() / scaled.z();
  }

  /** Adds the weighted derivatives of u, v or ρ to a Jacobian's row. */
  void addRow(int row, double weight, double[] out, Columns columns) {
    Vec3 point = byPoint.row(row).times(weight);
    Mat2 ray = from.rayByPixel();
    out[columns.point] += point.x() * ray.m00() + point.y() * ray.m10();
    out[columns.point + 1] += point.x() * ray.m01() + point.y() * ray.m11();
    out[columns.point + 2] += point.z();

    int lens = columns.calibration + CalibrationPart.FOCAL_LENGTH.offset();
    for (int i = 0; i < Camera.INTRINSICS; i++) {
      Vec2 bend = from.rayByLens()[i];
      double direct = row == 0 ? pixelByLens[i].x() : row == 1 ? pixelByLens[i].y() : 0;
      out[lens + i] += weight * direct + point.x() * bend.x() + point.y() * bend.y();
    }

    TwistRow byTwist = new TwistRow(byTranslation.row(row), byRotation.row(row));
    TwistRow byAnchorImu = byTwist.in(from.anchor().pose);
    TwistRow byViewImu = byTwist.in(worldFromImu);
    int extrinsics = columns.calibration + CalibrationPart.EXTRINSICS.offset();
    byTwist.addTo(out, columns.anchor, weight);
    byTwist.addTo(out, columns.view, -weight);
    byAnchorImu.addTo(out, extrinsics, weight);
    byViewImu.addTo(out, extrinsics, -weight);
    out[columns.calibration + CalibrationPart.READOUT.offset()] -=
        weight * readoutShare * byViewImu.dot(view.velocityMPerS, view.angularVelocityRadPerS);
  }

  /** Writes the whitened rows of a corner's u and v, each ending with its residual. */
  void writePixelRows(Vec2 measured, double sigmaPx, double[] u, double[] v, Columns columns) {
    Vec2 residual = measured.minus(pixel());
    addRow(0, 1 / sigmaPx, u, columns);
    addRow(1, 1 / sigmaPx, v, columns);
    u[u.length - 1] = residual.x() / sigmaPx;
    v[v.length - 1] = residual.y() / sigmaPx;
  }

  /** Writes the whitened row of the depth camera's inverse depth, ending with its residual. */
  void writeDepthRow(Observation observation, double sigmaPerM, double[] out, Columns columns) {
    DepthWarp warp = calibration.depthWarp();
    Vec2 at = observation.corner().normalized();
    addRow(INVERSE_DEPTH, (1 + warp.scale()) / sigmaPerM, out, columns);
    double[] byWarp = DepthWarp.jacobian(inverseDepthPerM(), at);
    for (int i = 0; i < byWarp.length; i++) {
      out[columns.calibration + CalibrationPart.DEPTH_WARP.offset() + i] += byWarp[i] / sigmaPerM;
    }
    out[out.length - 1] =
        (observation.readingPerM() - warp.reading(inverseDepthPerM(), at)) / sigmaPerM;
  }
}

package nerfvio.estimator.filter;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The Jacobian of a map fix with respect to the intrinsics and the readout time, c. The matcher
 * fitted a pose to pixels under an assumed c′, so the pose has absorbed what it could of the
 * difference:
 *
 * <pre>δpose = S (c − c′),   S = (J_poseᵀ J_pose + Λ)⁻¹ J_poseᵀ J_c</pre>
 *
 * Λ is the information of any depth, which holds the pose against the pixels.
 *
 * @param matrix S, in the calibration's camera columns; δpose is a translation and a rotation about
 *     the camera's centre, along the map's axes
 * @param offset δpose for the present estimate of c
 */
record FixSensitivity(DMatrixRMaj matrix, DMatrixRMaj offset) {
  /** With fewer points and no depth, S is ill-conditioned, and is taken as zero. */
  private static final int MIN_POINTS = 8;

  static FixSensitivity of(MapFix fix, Clone view, Calibration estimate) {
    int columns = CalibrationState.CAMERA_SIZE;
    MapFix.Optics optics = fix.optics().orElse(null);
    if (optics == null
        || optics.pointsInCamera().size()
            < (optics.depthInformation().isPresent() ? 1 : MIN_POINTS)) {
      return new FixSensitivity(new DMatrixRMaj(6, columns), new DMatrixRMaj(6, 1));
    }
    Calibration assumed = optics.assumed();
    Vec3 rate = assumed.imuFromCamera().rotation().inverse().apply(view.angularVelocityRadPerS);
    List<Vec3> points = optics.pointsInCamera();
    double[][] byPose = new double[2 * points.size()][6];
    double[][] byOptics = new double[2 * points.size()][columns];
    for (int row = 0; row < byPose.length; row++) {
      Vec3 point = points.get(row / 2);
      Vec3 byPoint = assumed.camera().projectJacobian(point).row(row % 2);
      TwistRow byMotion = new TwistRow(byPoint.negated(), byPoint.cross(point));
      byMotion
          .in(new Se3(fix.mapFromCamera().rotation().inverse(), Vec3.ZERO))
          .addTo(byPose[row], 0, 1);
      byOptics[row][CalibrationPart.READOUT.offset()] =
          assumed.readoutShare(assumed.camera().project(point).y()) * byMotion.dot(Vec3.ZERO, rate);
      Vec2[] byLens = assumed.camera().intrinsicsJacobian(point.onImagePlane());
      for (int i = 0; i < byLens.length; i++) {
        byOptics[row][CalibrationPart.FOCAL_LENGTH.offset() + i] =
            row % 2 == 0 ? byLens[i].x() : byLens[i].y();
      }
    }
    DMatrixRMaj matrix =
        solve(new DMatrixRMaj(byPose), new DMatrixRMaj(byOptics), optics.depthInformation());
    DMatrixRMaj difference = new DMatrixRMaj(Arrays.copyOf(assumed.errorTo(estimate), columns));
    return new FixSensitivity(matrix, Matrices.product(matrix, difference));
  }

  private static DMatrixRMaj solve(
      DMatrixRMaj byPose, DMatrixRMaj byOptics, Optional<DMatrixRMaj> depthInformation) {
    if (depthInformation.isEmpty()) {
      return Matrices.solve(byPose, byOptics);
    }
    DMatrixRMaj normal = depthInformation.get().copy();
    CommonOps_DDRM.multAddTransA(byPose, byPose, normal);
    return Matrices.solve(normal, CommonOps_DDRM.multTransA(byPose, byOptics, null));
  }
}

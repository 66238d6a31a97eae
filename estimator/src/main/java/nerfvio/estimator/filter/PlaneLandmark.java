package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A wall or a floor in the state, as the π of a {@link PlaneObservation} in one clone's camera.
 * With n = R_anchor π, another camera at p sees it as R_viewᵀ n / s, where s = 1 − n · (p −
 * p_anchor).
 */
final class PlaneLandmark extends VectorState {
  Clone anchor;

  private final CalibrationState calibration;

  private record InView(Vec3 plane, Jacobian jacobian) {}

  /** Adds the plane to the state, with the error −R⁻¹ (W δw + n). */
  PlaneLandmark(State state, CalibrationState calibration, Clone view, PlaneObservation seen) {
    super(seen.plane().toArray());
    this.calibration = calibration;
    anchor = view;
    DMatrixRMaj inverse = Matrices.solve(matrix(seen.root()), CommonOps_DDRM.identity(3));
    state.add(
        this,
        Jacobian.of(Matrices.scaled(-1, byCalibration(seen)), calibration.camera).chained(inverse),
        CommonOps_DDRM.multTransB(inverse, inverse, null));
  }

  /** r = z − R π_view, as in {@link PlaneObservation}. */
  Measurement measurement(Clone view, PlaneObservation seen) {
    InView expected = in(view);
    Jacobian jacobian = expected.jacobian.chained(matrix(seen.root()));
    CommonOps_DDRM.addEquals(
        jacobian.matrix(), Matrices.beside(new DMatrixRMaj(3, 15), byCalibration(seen)));
    return new Measurement(
        jacobian, seen.whitened().minus(seen.root().times(expected.plane)).toArray());
  }

  /**
   * Changes the anchor clone. Returns the Jacobian of the new error with respect to the old state.
   */
  Jacobian moveAnchorTo(Clone view) {
    InView moved = in(view);
    System.arraycopy(moved.plane.toArray(), 0, values, 0, 3);
    anchor = view;
    return moved.jacobian;
  }

  private InView in(Clone view) {
    Se3 worldFromAnchor = anchor.worldFromCamera(calibration.value);
    Se3 worldFromView = view.worldFromCamera(calibration.value);
    Mat3 viewFromWorld = worldFromView.rotation().matrix().transposed();
    Vec3 baseline = worldFromView.translation().minus(worldFromAnchor.translation());
    Vec3 normal = worldFromAnchor.rotation().apply(Vec3.of(values, 0));
    double inverseS = 1 / (1 - normal.dot(baseline));
    Vec3 plane = viewFromWorld.times(normal).times(inverseS);

    Mat3 byPlane =
        viewFromWorld.plus(Mat3.outer(plane, baseline)).times(worldFromAnchor.rotation().matrix());
    Mat3 byTranslation = Mat3.outer(plane, normal.negated());
    Mat3 byRotation =
        Mat3.outer(plane, normal.cross(worldFromView.translation()))
            .minus(viewFromWorld.times(Mat3.skew(normal)));
    double[][] rows = new double[3][15 + CalibrationState.CAMERA_SIZE];
    int extrinsics = 15 + CalibrationPart.EXTRINSICS.offset();
    for (int i = 0; i < 3; i++) {
      System.arraycopy(byPlane.row(i).times(inverseS).toArray(), 0, rows[i], 0, 3);
      TwistRow byTwist = new TwistRow(byTranslation.row(i), byRotation.row(i));
      byTwist.addTo(rows[i], 3, inverseS);
      byTwist.addTo(rows[i], 9, -inverseS);
      byTwist.in(anchor.pose).addTo(rows[i], extrinsics, inverseS);
      byTwist.in(view.pose).addTo(rows[i], extrinsics, -inverseS);
    }
    return new InView(
        plane, Jacobian.of(new DMatrixRMaj(rows), this, anchor, view, calibration.camera));
  }

  private static DMatrixRMaj byCalibration(PlaneObservation seen) {
    DMatrixRMaj matrix = new DMatrixRMaj(3, CalibrationState.CAMERA_SIZE);
    CommonOps_DDRM.insert(seen.byWarp(), matrix, 0, CalibrationPart.DEPTH_WARP.offset());
    return matrix;
  }

  private static DMatrixRMaj matrix(Mat3 values) {
    DMatrixRMaj matrix = new DMatrixRMaj(3, 3);
    values.copyInto(matrix, 0, 0);
    return matrix;
  }
}

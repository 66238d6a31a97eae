package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.fusion.MapErrorProcess;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The map fix update. The state holds the map's frame and its local error u, and a fix measures
 *
 * <pre>
 * z = worldFromMap⁻¹ worldFromCamera ⊕ (S δc + L u + n),  L Lᵀ = the fix's repeating covariance
 * </pre>
 *
 * S δc is the {@link FixSensitivity}. Because u follows the {@link MapErrorProcess}, a hundred
 * fixes from one spot are worth little more than one.
 */
final class MapAnchor {
  static final int SIZE = 12;

  final PoseState worldFromMap;
  final VectorState mapError = new VectorState(new double[6]);

  private final State state;
  private final CalibrationState calibration;
  private final MapErrorProcess memory;

  /** Initializes the map's frame from the first fix (NeRF-VIO, equation 18). */
  MapAnchor(State state, CalibrationState calibration, Clone view, MapFix fix) {
    this.state = state;
    this.calibration = calibration;
    memory = new MapErrorProcess(fix);
    Se3 worldFromCamera = view.worldFromCamera(calibration.value);
    FixSensitivity optics = FixSensitivity.of(fix, view, calibration.value);
    Se3 mapFromCamera = perturbed(fix.mapFromCamera(), Matrices.scaled(-1, optics.offset()));
    worldFromMap = new PoseState(worldFromCamera.times(mapFromCamera.inverse()));
    state.add(mapError, CommonOps_DDRM.identity(6));
    // 0 = T (ξ_camera − ξ_map) + S δc + L u + n
    DMatrixRMaj twistFromError =
        Matrices.solve(errorFromTwist(worldFromCamera), CommonOps_DDRM.identity(6));
    state.add(
        worldFromMap,
        jacobianWithoutMap(view, fix, optics).chained(twistFromError),
        Matrices.sandwich(twistFromError, fix.noise().matrix()));
  }

  void removeFromState() {
    state.remove(worldFromMap);
    state.remove(mapError);
  }

  /** Updates the state if the fix passes the χ² gate, and returns whether it passed. */
  boolean fuse(Clone view, MapFix fix) {
    memory.moveTo(fix).ifPresent(this::propagateMapError);
    Measurement measurement = measurement(view, fix);
    boolean agrees = MapFix.passesGate(state.chiSquare(measurement), measurement.gate());
    if (agrees) {
      state.update(List.of(measurement));
    }
    return agrees;
  }

  /**
   * A fix's residual, with its Jacobians with respect to the clone (NeRF-VIO, equation 25) and to
   * the map's frame (equation 27).
   */
  Measurement measurement(Clone view, MapFix fix) {
    Se3 worldFromCamera = view.worldFromCamera(calibration.value);
    FixSensitivity optics = FixSensitivity.of(fix, view, calibration.value);
    DMatrixRMaj bias = Matrices.product(fix.repeatingRoot(), new DMatrixRMaj(mapError.values));
    CommonOps_DDRM.addEquals(bias, optics.offset());
    Se3 expected = perturbed(worldFromMap.pose.inverse().times(worldFromCamera), bias);
    return Measurement.whitened(
        jacobianWithoutMap(view, fix, optics)
            .and(Matrices.scaled(-1, errorFromTwist(worldFromCamera)), worldFromMap),
        expected.errorTo(fix.mapFromCamera()),
        fix.noise().matrix());
  }

  private Jacobian jacobianWithoutMap(Clone view, MapFix fix, FixSensitivity optics) {
    Jacobian byCamera =
        view.cameraTwist(calibration)
            .chained(errorFromTwist(view.worldFromCamera(calibration.value)));
    CommonOps_DDRM.addEquals(
        byCamera.matrix(), Matrices.beside(new DMatrixRMaj(6, 6), optics.matrix()));
    return byCamera.and(fix.repeatingRoot(), mapError);
  }

  /** The error of a body's pose in the map, T (ξ_body − ξ_map), given its twist in the world. */
  Jacobian errorInMap(Se3 worldFromBody, Jacobian twist) {
    DMatrixRMaj t = errorFromTwist(worldFromBody);
    return twist.chained(t).and(Matrices.scaled(-1, t), worldFromMap);
  }

  private static Se3 perturbed(Se3 pose, DMatrixRMaj error) {
    return pose.perturbed(Vec3.of(error.data, 0), Vec3.of(error.data, 3));
  }

  /**
   * T maps a body's twist in the world to a translation and a rotation about the body's origin,
   * along the map's axes.
   */
  private DMatrixRMaj errorFromTwist(Se3 worldFromBody) {
    Se3 worldFromSpot = new Se3(worldFromMap.pose.rotation(), worldFromBody.translation());
    return PoseState.adjoint(worldFromSpot.inverse());
  }

  private void propagateMapError(MapErrorProcess.Transition step) {
    for (int i = 0; i < 6; i++) {
      mapError.values[i] *= step.kept();
    }
    DMatrixRMaj identity = CommonOps_DDRM.identity(6);
    state.replaceError(
        mapError,
        Jacobian.of(Matrices.scaled(step.kept(), identity), mapError),
        Matrices.scaled(step.noiseVariance(), identity));
  }
}

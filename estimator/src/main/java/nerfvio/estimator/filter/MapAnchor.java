package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.fusion.MapErrorProcess;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The map's part of the state: its frame, and its local error u. A fix reads
 *
 * <pre>
 * z = worldFromMap⁻¹ worldFromCamera ⊕ (S δc + L u + n),  L Lᵀ = the fix's repeating covariance
 * </pre>
 *
 * S δc is the {@link FixSensitivity}. u lasts as {@link MapErrorProcess} says: a hundred fixes from
 * one spot are worth little more than one.
 */
final class MapAnchor {
  static final int SIZE = 12;

  final PoseState worldFromMap;
  final VectorState mapError = new VectorState(new double[6]);

  private final State state;
  private final CalibrationState calibration;
  private final MapErrorProcess memory;

  /** Equation 18: the first fix places the map. */
  MapAnchor(State state, CalibrationState calibration, Clone view, MapFix fix) {
    this.state = state;
    this.calibration = calibration;
    memory = new MapErrorProcess(fix.mapFromCamera());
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

  /** Updates the state, unless the fix contradicts it. Returns whether it did. */
  boolean fuse(Clone view, MapFix fix) {
    memory.moveTo(fix.mapFromCamera()).ifPresent(this::propagateMapError);
    Measurement measurement = measurement(view, fix);
    boolean agrees = MapFix.passesGate(state.chiSquare(measurement), measurement.gate());
    if (agrees) {
      state.update(List.of(measurement));
    }
    return agrees;
  }

  /** Equations 25 and 27. */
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

  /** The covariance of a pose in the map, from that pose in the world and its twist there. */
  PoseCovariance covarianceInMap(Se3 worldFromBody, Jacobian twist) {
    DMatrixRMaj t = errorFromTwist(worldFromBody);
    return PoseCovariance.of(
        calibration.covarianceIfExact(twist.chained(t).and(Matrices.scaled(-1, t), worldFromMap)));
  }

  private static Se3 perturbed(Se3 pose, DMatrixRMaj error) {
    return pose.perturbed(Vec3.of(error.data, 0), Vec3.of(error.data, 3));
  }

  /** T: a body's twist in the world, as a shift and a turn on the spot along the map's axes. */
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

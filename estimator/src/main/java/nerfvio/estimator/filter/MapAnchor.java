package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.fusion.MapErrorMemory;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The map's part of the state: its frame, and its local error u. A fix reads
 *
 * <pre>z = worldFromMap⁻¹ worldFromCamera ⊕ (L u + n),  L Lᵀ = the fix's repeating covariance</pre>
 *
 * u lasts as {@link MapErrorMemory} says: a hundred fixes from one spot are worth little more than
 * one.
 */
final class MapAnchor {
  static final int SIZE = 12;

  /** A fix was verified already, so its gate is wider than a corner's. */
  private static final double GATE_FACTOR = 2;

  final PoseVariable worldFromMap;
  final VectorVariable mapError = new VectorVariable(new double[6]);

  private final State state;
  private final MapErrorMemory memory;

  /** Equation 18: the first fix places the map. */
  MapAnchor(State state, Clone view, MapFix fix) {
    this.state = state;
    memory = new MapErrorMemory(fix.mapFromCamera());
    worldFromMap = new PoseVariable(view.pose.times(fix.mapFromCamera().inverse()));
    state.add(mapError, CommonOps_DDRM.identity(6));
    // 0 = T (ξ_camera − ξ_map) + L u + n
    DMatrixRMaj twistFromError =
        Matrices.solve(errorFromTwist(view.pose), CommonOps_DDRM.identity(6));
    DMatrixRMaj byMapError = Matrices.product(twistFromError, root(fix));
    state.add(
        worldFromMap,
        Jacobian.of(Matrices.beside(CommonOps_DDRM.identity(6), byMapError), view, mapError),
        Matrices.sandwich(twistFromError, fix.noise().matrix()));
  }

  void removeFromState() {
    state.remove(worldFromMap);
    state.remove(mapError);
  }

  /** Updates the state, unless the fix contradicts it. Returns whether it did. */
  boolean fuse(Clone view, MapFix fix) {
    moveViewpoint(fix.mapFromCamera());
    Measurement measurement =
        Measurement.whitened(jacobian(view, fix), residual(view, fix), fix.noise().matrix());
    boolean agrees = state.chiSquare(measurement) < GATE_FACTOR * measurement.gate();
    if (agrees) {
      state.update(List.of(measurement));
    }
    return agrees;
  }

  double[] residual(Clone view, MapFix fix) {
    double[] bias = Matrices.product(root(fix), new DMatrixRMaj(mapError.values)).data;
    return inMap(view.pose)
        .perturbed(Vec3.of(bias, 0), Vec3.of(bias, 3))
        .errorTo(fix.mapFromCamera());
  }

  /** Equations 25 and 27. */
  Jacobian jacobian(Clone view, MapFix fix) {
    DMatrixRMaj t = errorFromTwist(view.pose);
    return Jacobian.of(
        Matrices.beside(t, Matrices.scaled(-1, t), root(fix)), view, worldFromMap, mapError);
  }

  /** A pose in the map, from the same pose in the world and the Jacobian of its twist there. */
  UncertainPose inMap(Se3 worldFromBody, Variable body, DMatrixRMaj twistFromBody) {
    DMatrixRMaj t = errorFromTwist(worldFromBody);
    Jacobian jacobian =
        Jacobian.of(
            Matrices.beside(Matrices.product(t, twistFromBody), Matrices.scaled(-1, t)),
            body,
            worldFromMap);
    return new UncertainPose(inMap(worldFromBody), PoseCovariance.of(state.covarianceOf(jacobian)));
  }

  private Se3 inMap(Se3 worldFromBody) {
    return worldFromMap.pose.inverse().times(worldFromBody);
  }

  /** T: a body's twist in the world, as a shift and a turn on the spot along the map's axes. */
  private DMatrixRMaj errorFromTwist(Se3 worldFromBody) {
    Se3 worldFromSpot = new Se3(worldFromMap.pose.rotation(), worldFromBody.translation());
    return PoseVariable.adjoint(worldFromSpot.inverse());
  }

  private void moveViewpoint(Se3 viewpoint) {
    double kept = memory.moveTo(viewpoint);
    if (kept == 1) {
      return;
    }
    for (int i = 0; i < 6; i++) {
      mapError.values[i] *= kept;
    }
    DMatrixRMaj identity = CommonOps_DDRM.identity(6);
    state.replaceError(
        mapError,
        Jacobian.of(Matrices.scaled(kept, identity), mapError),
        Matrices.scaled(1 - kept * kept, identity));
  }

  private static DMatrixRMaj root(MapFix fix) {
    return Matrices.cholesky(fix.repeating().matrix());
  }
}

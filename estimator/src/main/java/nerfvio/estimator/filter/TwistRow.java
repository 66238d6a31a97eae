package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** One row of a Jacobian by a twist (ρ, θ). */
record TwistRow(Vec3 byShift, Vec3 byTurn) {
  /** The same row by a twist along a body's own axes: this row times Ad(worldFromBody). */
  TwistRow in(Se3 worldFromBody) {
    So3 bodyFromWorld = worldFromBody.rotation().inverse();
    return new TwistRow(
        bodyFromWorld.apply(byShift),
        bodyFromWorld.apply(byShift.cross(worldFromBody.translation()).plus(byTurn)));
  }

  double dot(Vec3 shift, Vec3 turn) {
    return byShift.dot(shift) + byTurn.dot(turn);
  }

  void addTo(double[] out, int offset, double weight) {
    for (int axis = 0; axis < 3; axis++) {
      out[offset + axis] += weight * byShift.get(axis);
      out[offset + 3 + axis] += weight * byTurn.get(axis);
    }
  }
}

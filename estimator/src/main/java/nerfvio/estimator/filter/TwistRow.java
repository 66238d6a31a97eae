package nerfvio.estimator.filter;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** One row of a Jacobian with respect to a twist (ρ, θ). */
record TwistRow(Vec3 byTranslation, Vec3 byRotation) {
  /** The same row with respect to a twist in a body's frame: this row times Ad(worldFromBody). */
  TwistRow in(Se3 worldFromBody) {
    So3 bodyFromWorld = worldFromBody.rotation().inverse();
    return new TwistRow(
        bodyFromWorld.apply(byTranslation),
        bodyFromWorld.apply(byTranslation.cross(worldFromBody.translation()).plus(byRotation)));
  }

  double dot(Vec3 translation, Vec3 rotation) {
    return byTranslation.dot(translation) + byRotation.dot(rotation);
  }

  void addTo(double[] out, int offset, double weight) {
    for (int axis = 0; axis < 3; axis++) {
      out[offset + axis] += weight * byTranslation.get(axis);
      out[offset + 3 + axis] += weight * byRotation.get(axis);
    }
  }
}

package nerfvio.estimator.graph;

import nerfvio.estimator.geometry.Vec3;

/** A 3-vector with an additive error, such as a velocity, a bias or gravity. */
public sealed class VectorVariable extends Variable<Vec3> permits Landmark {
  public VectorVariable(Vec3 value) {
    super(value);
  }

  @Override
  int size() {
    return 3;
  }

  @Override
  Vec3 perturbed(double[] step, int offset) {
    return value().plus(Vec3.of(step, offset));
  }

  @Override
  double[] errorFrom(Vec3 earlier) {
    return value().minus(earlier).toArray();
  }
}

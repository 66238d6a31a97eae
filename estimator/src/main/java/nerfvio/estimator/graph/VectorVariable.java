package nerfvio.estimator.graph;

import nerfvio.estimator.geometry.Vec3;

/** A velocity, a bias or gravity. */
public final class VectorVariable extends Variable<Vec3> {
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

package nerfvio.estimator.graph;

/** A single number, such as a time shift. */
public final class ScalarVariable extends Variable<Double> {
  public ScalarVariable(double value) {
    super(value);
  }

  @Override
  int size() {
    return 1;
  }

  @Override
  Double perturbed(double[] step, int offset) {
    return value() + step[offset];
  }

  @Override
  double[] errorFrom(Double earlier) {
    return new double[] {value() - earlier};
  }
}

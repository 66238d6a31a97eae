package nerfvio.estimator.filter;

/** A variable with an additive error. */
class VectorState extends StateVariable {
  final double[] values;

  VectorState(double... values) {
    super(values.length);
    this.values = values;
  }

  @Override
  final void correct(double[] error, int offset) {
    for (int i = 0; i < values.length; i++) {
      values[i] += error[offset + i];
    }
  }
}

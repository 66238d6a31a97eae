package nerfvio.estimator.graph;

/** An unknown of the graph and its current estimate, which the optimiser updates in place. */
public abstract sealed class Variable<T>
    permits PoseVariable, VectorVariable, ScalarVariable, ParameterVariable {
  private T value;
  private T beforeMove;
  private boolean fixed;

  Variable(T value) {
    this.value = value;
    this.beforeMove = value;
  }

  /** The number of degrees of freedom. */
  abstract int size();

  abstract T perturbed(double[] step, int offset);

  /** Returns value ⊖ earlier: the error that leads from an earlier value to the current one. */
  abstract double[] errorFrom(T earlier);

  public final T value() {
    return value;
  }

  /** Makes this a constant for every optimiser that is built afterwards. */
  public final void fix() {
    fixed = true;
  }

  final boolean isFixed() {
    return fixed;
  }

  /** Adds the error that starts at {@code step[offset]}. */
  final void move(double[] step, int offset) {
    beforeMove = value;
    value = perturbed(step, offset);
  }

  final void undoMove() {
    value = beforeMove;
  }
}

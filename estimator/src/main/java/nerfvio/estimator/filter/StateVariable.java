package nerfvio.estimator.filter;

/** A part of the state: an estimate, and its error's place in the covariance. */
abstract class StateVariable {
  private final int size;

  /** The variable's first row in the covariance, which {@link State} keeps up to date. */
  int index = -1;

  StateVariable(int size) {
    this.size = size;
  }

  final int size() {
    return size;
  }

  /** Adds the error that starts at {@code offset} to the estimate. */
  abstract void correct(double[] error, int offset);
}

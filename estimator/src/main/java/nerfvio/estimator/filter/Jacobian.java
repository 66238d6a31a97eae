package nerfvio.estimator.filter;

import java.util.List;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/**
 * A linear function J x̃ of some variables' errors. J's columns are in the order of the variables.
 */
record Jacobian(List<? extends StateVariable> variables, DMatrixRMaj matrix) {
  static Jacobian of(DMatrixRMaj matrix, StateVariable... variables) {
    return new Jacobian(List.of(variables), matrix);
  }

  /** Appends the columns of another variable. */
  Jacobian and(DMatrixRMaj byOther, StateVariable other) {
    return new Jacobian(
        Stream.<StateVariable>concat(variables.stream(), Stream.of(other)).toList(),
        Matrices.beside(matrix, byOther));
  }

  /** Applies the chain rule: {@code outer} · J. */
  Jacobian chained(DMatrixRMaj outer) {
    return new Jacobian(variables, Matrices.product(outer, matrix));
  }

  /** The index in the state's covariance of each of J's columns. */
  int[] stateIndices() {
    int[] indices = new int[matrix.numCols];
    int column = 0;
    for (StateVariable variable : variables) {
      for (int i = 0; i < variable.size(); i++) {
        indices[column++] = variable.index + i;
      }
    }
    return indices;
  }
}

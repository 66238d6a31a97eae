package nerfvio.estimator.filter;

import java.util.List;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** A linear function of some variables' errors, whose columns stand in the variables' order. */
record Jacobian(List<? extends StateVariable> variables, DMatrixRMaj matrix) {
  static Jacobian of(DMatrixRMaj matrix, StateVariable... variables) {
    return new Jacobian(List.of(variables), matrix);
  }

  /** This function plus one of another variable. */
  Jacobian and(DMatrixRMaj byOther, StateVariable other) {
    return new Jacobian(
        Stream.<StateVariable>concat(variables.stream(), Stream.of(other)).toList(),
        Matrices.beside(matrix, byOther));
  }

  /** The Jacobian of a function of this one. */
  Jacobian chained(DMatrixRMaj outer) {
    return new Jacobian(variables, Matrices.product(outer, matrix));
  }

  /** Each column's row in the covariance. */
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

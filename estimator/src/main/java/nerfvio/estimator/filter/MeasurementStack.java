package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.ejml.data.DMatrixRMaj;

/** Gathers measurements of some variables, and compresses them to no more rows than columns. */
final class MeasurementStack {
  private final List<StateVariable> variables;
  private final Map<StateVariable, Integer> firstColumns = new HashMap<>();
  private final List<double[]> rows = new ArrayList<>();
  private int columns;

  MeasurementStack(List<StateVariable> variables) {
    this.variables = variables;
    for (StateVariable variable : variables) {
      firstColumns.put(variable, columns);
      columns += variable.size();
    }
  }

  void add(Measurement measurement) {
    DMatrixRMaj h = measurement.jacobian().matrix();
    for (int i = 0; i < h.numRows; i++) {
      double[] row = new double[columns + 1];
      int from = h.getIndex(i, 0);
      for (StateVariable variable : measurement.jacobian().variables()) {
        int to = Objects.requireNonNull(firstColumns.get(variable));
        System.arraycopy(h.data, from, row, to, variable.size());
        from += variable.size();
      }
      row[columns] = measurement.residual()[i];
      rows.add(row);
    }
  }

  /** Measurement compression: with H = Q R, the rows [R Qᵀr] hold all the information of [H r]. */
  Measurement compressed() {
    double[][] all = rows.toArray(double[][]::new);
    if (all.length > columns) {
      Householder.triangularize(all, columns);
    }
    return Measurement.ofRows(variables, Arrays.copyOf(all, Math.min(all.length, columns)));
  }
}

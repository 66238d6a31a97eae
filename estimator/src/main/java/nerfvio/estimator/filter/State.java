package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The state vector (NeRF-VIO, equation 3), and the Kalman filter's operations on its covariance P.
 */
final class State {
  private final List<StateVariable> variables = new ArrayList<>();
  private final Covariance covariance;
  private final double[][] workspace;
  private int[] considered = {};

  /**
   * Allocates room for {@code capacity} error states, and for as many measurement rows in one
   * update.
   */
  State(int capacity) {
    covariance = new Covariance(capacity);
    workspace = new double[capacity][capacity];
  }

  /** Adds a variable that is independent of the others. */
  void add(StateVariable variable, DMatrixRMaj prior) {
    add(variable, Jacobian.of(new DMatrixRMaj(variable.size(), 0)), prior);
  }

  /** Adds a variable whose error is J x̃ + n. */
  void add(StateVariable variable, Jacobian jacobian, DMatrixRMaj noise) {
    variable.index = covariance.size();
    variables.add(variable);
    covariance.grow(variable.size());
    replaceError(variable, jacobian, noise);
  }

  /**
   * Replaces the variable's error by J x̃ + n: P_vx = J P, and P_vv = J P Jᵀ + N. The caller
   * updates the estimate.
   */
  void replaceError(StateVariable variable, Jacobian jacobian, DMatrixRMaj noise) {
    int[] indices = jacobian.stateIndices();
    DMatrixRMaj own = indices.length == 0 ? noise.createLike() : covarianceOf(jacobian);
    CommonOps_DDRM.addEquals(own, noise);
    for (int i = 0; i < variable.size(); i++) {
      covariance.multiplyRow(jacobian.matrix(), i, indices, workspace[i]);
      System.arraycopy(own.data, i * own.numCols, workspace[i], variable.index, own.numCols);
    }
    for (int i = 0; i < variable.size(); i++) {
      covariance.setRow(variable.index + i, workspace[i]);
    }
  }

  /**
   * Makes the error states at these indices the consider states of a Schmidt-Kalman filter. Updates
   * account for their uncertainty, but change neither their estimates nor their own covariance.
   */
  void consider(int[] indices) {
    considered = indices;
  }

  /** Adds independent process noise to one error state. */
  void addVariance(int index, double variance) {
    covariance.addToDiagonal(index, variance);
  }

  /** P y, for a y that is zero outside one variable. */
  double[] covarianceTimes(StateVariable variable, double[] y) {
    Jacobian row = Jacobian.of(DMatrixRMaj.wrap(1, y.length, y), variable);
    double[] product = new double[covariance.size()];
    covariance.multiplyRow(row.matrix(), 0, row.stateIndices(), product);
    return product;
  }

  void remove(StateVariable variable) {
    covariance.remove(variable.index, variable.size());
    variables.remove(variable);
    for (StateVariable other : variables) {
      other.index -= other.index > variable.index ? variable.size() : 0;
    }
  }

  /** J P Jᵀ. */
  DMatrixRMaj covarianceOf(Jacobian jacobian) {
    return Matrices.sandwich(jacobian.matrix(), covariance.block(jacobian.stateIndices()));
  }

  /** The covariance of J x̃ with a variable. */
  DMatrixRMaj crossCovariance(Jacobian jacobian, StateVariable variable) {
    int[] indices = jacobian.stateIndices();
    DMatrixRMaj cross = new DMatrixRMaj(jacobian.matrix().numRows, variable.size());
    for (int i = 0; i < cross.numRows; i++) {
      covariance.multiplyRow(jacobian.matrix(), i, indices, workspace[0]);
      System.arraycopy(workspace[0], variable.index, cross.data, i * cross.numCols, cross.numCols);
    }
    return cross;
  }

  DMatrixRMaj covarianceOf(StateVariable variable) {
    return covariance.block(
        Jacobian.of(new DMatrixRMaj(0, variable.size()), variable).stateIndices());
  }

  /** rᵀ (H P Hᵀ + I)⁻¹ r. */
  double chiSquare(Measurement measurement) {
    DMatrixRMaj innovation = covarianceOf(measurement.jacobian());
    CommonOps_DDRM.addEquals(innovation, CommonOps_DDRM.identity(measurement.rows()));
    DMatrixRMaj whitened =
        Matrices.solveLower(Matrices.cholesky(innovation), new DMatrixRMaj(measurement.residual()));
    return CommonOps_DDRM.dot(whitened, whitened);
  }

  /**
   * Applies the χ² test. Since χ² ≤ rᵀ r, most measurements pass without a look at the covariance.
   */
  boolean passesGate(Measurement measurement) {
    double gate = measurement.gate();
    DMatrixRMaj residual = DMatrixRMaj.wrap(measurement.rows(), 1, measurement.residual());
    return CommonOps_DDRM.dot(residual, residual) < gate || chiSquare(measurement) < gate;
  }

  /**
   * The Kalman update of whitened measurements:
   *
   * <pre>L Lᵀ = H P Hᵀ + I,   W = L⁻¹ H P,   x += Wᵀ L⁻¹ r,   P −= Wᵀ W</pre>
   */
  void update(List<Measurement> measurements) {
    int rows = measurements.stream().mapToInt(Measurement::rows).sum();
    if (rows == 0) {
      return;
    }
    DMatrixRMaj innovation = CommonOps_DDRM.identity(rows);
    DMatrixRMaj residual = new DMatrixRMaj(rows, 1);
    int row = 0;
    for (Measurement measurement : measurements) {
      DMatrixRMaj h = measurement.jacobian().matrix();
      int[] indices = measurement.jacobian().stateIndices();
      for (int i = 0; i < h.numRows; i++, row++) {
        covariance.multiplyRow(h, i, indices, workspace[row]);
        residual.set(row, measurement.residual()[i]);
        for (int other = 0; other <= row; other++) {
          double value = innovation.get(other, row) + dot(h, i, indices, workspace[other]);
          innovation.unsafe_set(other, row, value);
          innovation.unsafe_set(row, other, value);
        }
      }
    }
    DMatrixRMaj lower = Matrices.cholesky(innovation);
    whitenWorkspace(lower);
    double[] error = errorOf(Matrices.solveLower(lower, residual));
    DMatrixRMaj kept = covariance.block(considered);
    covariance.downdate(workspace, rows);
    covariance.setBlock(considered, kept);
    Arrays.stream(considered).forEach(index -> error[index] = 0);
    correct(error);
  }

  private static double dot(DMatrixRMaj h, int row, int[] indices, double[] stateRow) {
    double sum = 0;
    for (int column = 0; column < indices.length; column++) {
      sum += h.unsafe_get(row, column) * stateRow[indices[column]];
    }
    return sum;
  }

  private void whitenWorkspace(DMatrixRMaj lower) {
    int size = covariance.size();
    double[] factors = new double[lower.numRows];
    for (int i = 0; i < lower.numRows; i++) {
      double[] row = workspace[i];
      for (int k = 0; k < i; k++) {
        factors[k] = -lower.unsafe_get(i, k);
      }
      Covariance.addCombination(row, factors, workspace, i, size);
      double scale = 1 / lower.unsafe_get(i, i);
      for (int j = 0; j < size; j++) {
        row[j] *= scale;
      }
    }
  }

  private double[] errorOf(DMatrixRMaj whitenedResidual) {
    double[] error = new double[covariance.size()];
    for (int i = 0; i < whitenedResidual.numRows; i++) {
      Covariance.addScaled(error, whitenedResidual.get(i), workspace[i], error.length);
    }
    return error;
  }

  /** Adds an error of the whole state to the estimates. */
  void correct(double[] error) {
    for (StateVariable variable : variables) {
      variable.correct(error, variable.index);
    }
  }
}

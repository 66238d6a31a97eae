package nerfvio.estimator.graph;

import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * A measurement of some variables. Its cost is |r|², where the residual r is whitened to unit
 * covariance. Factors write a ⊖ b for the error that leads from b to a, and their equations may
 * leave out the whitening.
 */
public interface Factor {
  /**
   * Returns the variables in the order of the Jacobian's columns. A variable that is listed twice
   * gets the sum of its blocks.
   */
  List<Variable<?>> variables();

  /** Returns r at the variables' current values. */
  double[] residual();

  /** Returns ∂r / ∂(the variables' errors) at their current values. */
  DMatrixRMaj jacobian();

  /** Whether the measurement may be an outlier, in which case the robust loss applies. */
  default boolean mayBeOutlier() {
    return false;
  }

  default double squaredError() {
    double sum = 0;
    for (double r : residual()) {
      sum += r * r;
    }
    return sum;
  }
}

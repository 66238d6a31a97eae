package nerfvio.estimator.graph;

import java.util.Arrays;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * One landmark's rows of the normal equations, {@code C δl + E δx = d}, where δx holds only the
 * columns of the variables that share a factor with the landmark. C is {@code information} and d is
 * {@code rightHandSide}.
 */
final class LandmarkBlock {
  private final Landmark landmark;
  private final int[] columns;

  /** The three rows of E. */
  private final double[][] coupling;

  private Mat3 information = Mat3.ZERO;
  private Vec3 rightHandSide = Vec3.ZERO;
  private Mat3 dampedInverse = Mat3.ZERO;

  LandmarkBlock(Landmark landmark, int[] sortedColumns) {
    this.landmark = landmark;
    this.columns = sortedColumns;
    this.coupling = new double[3][columns.length];
  }

  Landmark landmark() {
    return landmark;
  }

  void clear() {
    for (double[] row : coupling) {
      Arrays.fill(row, 0);
    }
    information = Mat3.ZERO;
    rightHandSide = Vec3.ZERO;
  }

  /**
   * Adds one row of a factor, given its derivatives with respect to the landmark and to some of the
   * columns.
   */
  void add(Vec3 byLandmark, int[] someColumns, double[] byColumns, double residual, double weight) {
    Vec3 weighted = byLandmark.times(weight);
    information = information.plus(Mat3.outer(weighted, byLandmark));
    rightHandSide = rightHandSide.minus(weighted.times(residual));
    for (int i = 0, index = 0; i < someColumns.length; i++, index++) {
      if (columns[index] != someColumns[i]) {
        index = Arrays.binarySearch(columns, someColumns[i]);
      }
      coupling[0][index] += byColumns[i] * weighted.x();
      coupling[1][index] += byColumns[i] * weighted.y();
      coupling[2][index] += byColumns[i] * weighted.z();
    }
  }

  /**
   * Applies the Schur complement: H −= Eᵀ C⁻¹ E in the upper triangle, and b −= Eᵀ C⁻¹ d. Returns
   * dᵀ C⁻¹ d, the decrease in cost if only the landmark moved.
   */
  double eliminate(SparseMatrix h, double[] b, double damping) {
    Mat3 c = information;
    Mat3 damped = c.plus(new Mat3(c.m00(), 0, 0, 0, c.m11(), 0, 0, 0, c.m22()).times(damping));
    dampedInverse = Mat3.ofRows(damped.solve(Vec3.X), damped.solve(Vec3.Y), damped.solve(Vec3.Z));
    double[][] gains = new double[3][columns.length];
    for (int i = 0; i < columns.length; i++) {
      Vec3 gain = dampedInverse.times(coupling(i));
      b[columns[i]] -= gain.dot(rightHandSide);
      gains[0][i] = gain.x();
      gains[1][i] = gain.y();
      gains[2][i] = gain.z();
    }
    h.addProduct(columns, 0, -1, gains, coupling);
    return rightHandSide.dot(dampedInverse.times(rightHandSide));
  }

  /** Applies only b −= Eᵀ C⁻¹ d. Call it after {@link #eliminate}. */
  void reduce(double[] b) {
    Vec3 landmarkStep = dampedInverse.times(rightHandSide);
    for (int i = 0; i < columns.length; i++) {
      b[columns[i]] -= coupling(i).dot(landmarkStep);
    }
  }

  /**
   * Moves the landmark by back-substitution, δl = C⁻¹ (d − E δx). Call it after {@link #eliminate}.
   */
  void move(double[] step) {
    Vec3 remainder = rightHandSide;
    for (int i = 0; i < columns.length; i++) {
      remainder = remainder.minus(coupling(i).times(step[columns[i]]));
    }
    landmark.move(dampedInverse.times(remainder).toArray(), 0);
  }

  private Vec3 coupling(int index) {
    return new Vec3(coupling[0][index], coupling[1][index], coupling[2][index]);
  }
}

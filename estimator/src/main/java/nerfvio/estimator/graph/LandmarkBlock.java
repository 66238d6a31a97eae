package nerfvio.estimator.graph;

import java.util.Arrays;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;

/**
 * One landmark's rows of the normal equations, {@code C δl + E δx = d}, where δx holds only the
 * columns of the poses that see it.
 */
final class LandmarkBlock {
  private final Landmark landmark;
  private final int[] columns;

  /** The three rows of E. */
  private final double[][] coupling;

  private Mat3 information = Mat3.ZERO;
  private Vec3 descent = Vec3.ZERO;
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
    descent = Vec3.ZERO;
  }

  /** Adds one row of a factor, with its slopes by the landmark and by some of the columns. */
  void add(Vec3 slope, int[] someColumns, double[] byColumns, double residual, double weight) {
    Vec3 weighted = slope.times(weight);
    information = information.plus(Mat3.outer(weighted, slope));
    descent = descent.minus(weighted.times(residual));
    for (int i = 0, place = 0; i < someColumns.length; i++, place++) {
      if (columns[place] != someColumns[i]) {
        place = Arrays.binarySearch(columns, someColumns[i]);
      }
      coupling[0][place] += byColumns[i] * weighted.x();
      coupling[1][place] += byColumns[i] * weighted.y();
      coupling[2][place] += byColumns[i] * weighted.z();
    }
  }

  /**
   * The Schur complement: H −= Eᵀ C⁻¹ E in the upper triangle, and b −= Eᵀ C⁻¹ d. Returns dᵀ C⁻¹ d,
   * the cost that the landmark sheds by moving alone.
   */
  double eliminate(SparseMatrix h, double[] b, double damping) {
    Mat3 c = information;
    Mat3 damped = c.plus(new Mat3(c.m00(), 0, 0, 0, c.m11(), 0, 0, 0, c.m22()).times(damping));
    dampedInverse = Mat3.ofRows(damped.solve(Vec3.X), damped.solve(Vec3.Y), damped.solve(Vec3.Z));
    double[][] gains = new double[3][columns.length];
    for (int i = 0; i < columns.length; i++) {
      Vec3 gain = dampedInverse.times(coupling(i));
      b[columns[i]] -= gain.dot(descent);
      gains[0][i] = gain.x();
      gains[1][i] = gain.y();
      gains[2][i] = gain.z();
    }
    h.addProduct(columns, 0, -1, gains, coupling);
    return descent.dot(dampedInverse.times(descent));
  }

  /** b −= Eᵀ C⁻¹ d alone, after {@link #eliminate}. */
  void reduce(double[] b) {
    Vec3 alone = dampedInverse.times(descent);
    for (int i = 0; i < columns.length; i++) {
      b[columns[i]] -= coupling(i).dot(alone);
    }
  }

  /** δl = C⁻¹ (d − E δx), after {@link #eliminate}. */
  void move(double[] step) {
    Vec3 rest = descent;
    for (int i = 0; i < columns.length; i++) {
      rest = rest.minus(coupling(i).times(step[columns[i]]));
    }
    landmark.move(dampedInverse.times(rest).toArray(), 0);
  }

  private Vec3 coupling(int place) {
    return new Vec3(coupling[0][place], coupling[1][place], coupling[2][place]);
  }
}

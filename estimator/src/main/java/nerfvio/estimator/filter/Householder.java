package nerfvio.estimator.filter;

import java.util.Arrays;

/**
 * Householder QR on rows of whitened equations. The transform is orthogonal, so the noise stays
 * white.
 */
final class Householder {
  private Householder() {}

  /**
   * Zeroes the first {@code columns} columns below the diagonal, and applies the same reflections
   * to the other columns.
   */
  static void triangularize(double[][] rows, int columns) {
    int width = rows[0].length;
    double[] projection = new double[width];
    for (int pivot = 0; pivot < Math.min(columns, rows.length - 1); pivot++) {
      double below = 0;
      for (int i = pivot + 1; i < rows.length; i++) {
        below += rows[i][pivot] * rows[i][pivot];
      }
      if (below > 0) {
        reflect(rows, pivot, below, projection);
      }
    }
  }

  /** A −= v (vᵀA) 2 / vᵀv, where v is the pivot's column less its image on the diagonal. */
  private static void reflect(double[][] rows, int pivot, double below, double[] projection) {
    double top = rows[pivot][pivot];
    double diagonal = -Math.copySign(Math.sqrt(top * top + below), top);
    rows[pivot][pivot] = top - diagonal;
    double scale = 1 / (diagonal * (top - diagonal));
    Arrays.fill(projection, 0);
    for (int i = pivot; i < rows.length; i++) {
      addScaled(projection, rows[i][pivot] * scale, rows[i], pivot + 1);
    }
    for (int i = pivot; i < rows.length; i++) {
      addScaled(rows[i], rows[i][pivot], projection, pivot + 1);
      rows[i][pivot] = i == pivot ? diagonal : 0;
    }
  }

  private static void addScaled(double[] sum, double factor, double[] values, int from) {
    if (factor != 0) {
      for (int i = from; i < sum.length; i++) {
        sum[i] += factor * values[i];
      }
    }
  }
}

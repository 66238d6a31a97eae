package nerfvio.estimator.graph;

import java.util.Arrays;

/**
 * The upper triangle of a symmetric matrix H, with room for its Cholesky factor. After {@link
 * #factorise} the same storage holds the factor U, with H = UᵀU.
 */
final class SparseMatrix {
  private final SparsityPattern sparsity;

  /** Each row's entries, in the order of {@link SparsityPattern#columnsInRow}. */
  private final double[][] rows;

  private final int[] storageIndices;

  SparseMatrix(SparsityPattern sparsity) {
    this.sparsity = sparsity;
    rows = new double[sparsity.size()][];
    Arrays.setAll(rows, row -> new double[sparsity.columnsInRow(row).length]);
    storageIndices = new int[rows.length];
  }

  void clear() {
    for (double[] row : rows) {
      Arrays.fill(row, 0);
    }
  }

  /** Copies {@code other}, and multiplies the diagonal by 1 + damping. */
  void setDamped(SparseMatrix other, double damping) {
    for (int row = 0; row < rows.length; row++) {
      System.arraycopy(other.rows[row], 0, rows[row], 0, rows[row].length);
      rows[row][diagonal(row)] *= 1 + damping;
    }
  }

  /**
   * Adds weight · AᵀB to H. The product must be symmetric.
   *
   * @param columns where the columns of A and B belong in H: whole blocks of one clique, in
   *     ascending order
   * @param first the columns of A and B before this one are left out
   */
  void addProduct(int[] columns, int first, double weight, double[][] a, double[][] b) {
    for (int i = first; i < columns.length; ) {
      locate(columns, i);
      for (int end = i + sparsity.blockEnd(columns[i]) - columns[i]; i < end; i++) {
        for (int k = 0; k < a.length; k += 3) {
          int k1 = Math.min(k + 1, a.length - 1);
          int k2 = Math.min(k + 2, a.length - 1);
          double a0 = weight * a[k][i];
          double a1 = k1 > k ? weight * a[k1][i] : 0;
          double a2 = k2 > k1 ? weight * a[k2][i] : 0;
          scatter(rows[columns[i]], i, columns.length, a0, b[k], a1, b[k1], a2, b[k2]);
        }
      }
    }
  }

  /** Finds where the row of {@code columns[first]} stores that column and the later ones. */
  private void locate(int[] columns, int first) {
    int[] stored = sparsity.columnsInRow(columns[first]);
    for (int j = first, index = 0; j < columns.length; j++, index++) {
      if (stored[index] != columns[j]) {
        index = Arrays.binarySearch(stored, index, stored.length, columns[j]);
      }
      storageIndices[j] = index;
    }
  }

  /** Accumulates three rows at once, since the scattered write costs more than the arithmetic. */
  private void scatter(
      double[] row,
      int from,
      int to,
      double a0,
      double[] b0,
      double a1,
      double[] b1,
      double a2,
      double[] b2) {
    for (int j = from; j < to; j++) {
      row[storageIndices[j]] += a0 * b0[j] + a1 * b1[j] + a2 * b2[j];
    }
  }

  /**
   * Overwrites H with U. Returns false, and leaves the content undefined, if H is not positive
   * definite or not finite.
   */
  boolean factorise() {
    for (int start = 0; start < rows.length; start = sparsity.blockEnd(start)) {
      double[][] block = Arrays.copyOfRange(rows, start, sparsity.blockEnd(start));
      for (int i = 0; i < block.length; i++) {
        double[] row = block[i];
        for (int k = 0; k < i; k++) {
          double[] above = block[k];
          double multiplier = above[i];
          for (int j = i; j < row.length; j++) {
            row[j] -= multiplier * above[j];
          }
        }
        if (!(row[i] > 0 && Double.isFinite(row[i]))) {
          return false;
        }
        double scale = 1 / Math.sqrt(row[i]);
        for (int j = i; j < row.length; j++) {
          row[j] *= scale;
        }
      }
      addProduct(sparsity.columnsInRow(start), block.length, -1, block, block);
    }
    return true;
  }

  /** Overwrites b with U⁻ᵀ b, and returns it. */
  double[] whiten(double[] b) {
    for (int row = 0; row < rows.length; row++) {
      int[] columns = sparsity.columnsInRow(row);
      b[row] /= rows[row][diagonal(row)];
      for (int j = diagonal(row) + 1; j < columns.length; j++) {
        b[columns[j]] -= rows[row][j] * b[row];
      }
    }
    return b;
  }

  /** Solves UᵀU x = b for x. */
  double[] solve(double[] b) {
    return colour(whiten(b.clone()));
  }

  /** Overwrites x with U⁻¹ x, and returns it. White noise becomes noise of covariance H⁻¹. */
  double[] colour(double[] x) {
    for (int row = rows.length - 1; row >= 0; row--) {
      int[] columns = sparsity.columnsInRow(row);
      for (int j = diagonal(row) + 1; j < columns.length; j++) {
        x[row] -= rows[row][j] * x[columns[j]];
      }
      x[row] /= rows[row][diagonal(row)];
    }
    return x;
  }

  /** ln |UᵀU|. */
  double logDeterminant() {
    double sum = 0;
    for (int row = 0; row < rows.length; row++) {
      sum += 2 * Math.log(rows[row][diagonal(row)]);
    }
    return sum;
  }

  private int diagonal(int row) {
    return row - sparsity.columnsInRow(row)[0];
  }

  /** An entry of H, in either triangle. */
  double get(int i, int j) {
    int row = Math.min(i, j);
    int index = Arrays.binarySearch(sparsity.columnsInRow(row), Math.max(i, j));
    return index < 0 ? 0 : rows[row][index];
  }
}

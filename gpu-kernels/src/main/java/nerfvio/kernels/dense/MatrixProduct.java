package nerfvio.kernels.dense;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** Products of row-major matrices. The result has m rows and n columns, and sums over k terms. */
public final class MatrixProduct {
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = FLOATS.length();
  private static final int TILE_ROWS = 4;
  private static final int TILE_COLUMNS = 2 * LANES;

  private final float[] a;
  private final int rowStep;
  private final int termStep;
  private final float[] b;
  private final float[] c;
  private final int m;
  private final int k;
  private final int n;

  private MatrixProduct(float[] a, boolean transposed, float[] b, float[] c, int m, int k, int n) {
    this.a = a;
    this.rowStep = transposed ? 1 : k;
    this.termStep = transposed ? m : 1;
    this.b = b;
    this.c = c;
    this.m = m;
    this.k = k;
    this.n = n;
  }

  /** C = A B. */
  public static void multiply(float[] a, float[] b, float[] c, int m, int k, int n) {
    new MatrixProduct(a, false, b, c, m, k, n).run();
  }

  /** C = Aᵀ B, where A has k rows. */
  public static void multiplyTransposed(float[] a, float[] b, float[] c, int m, int k, int n) {
    new MatrixProduct(a, true, b, c, m, k, n).run();
  }

  /** Writes the transpose of a matrix of that size. */
  public static void transpose(float[] matrix, int rows, int columns, float[] out) {
    // Working in bands of rows keeps both matrices in the cache.
    for (int top = 0; top < rows; top += 16) {
      int bottom = Math.min(rows, top + 16);
      for (int column = 0; column < columns; column++) {
        for (int row = top; row < bottom; row++) {
          out[column * rows + row] = matrix[row * columns + column];
        }
      }
    }
  }

  /** Tiles at the edges overlap their neighbours, and write the same values again. */
  private void run() {
    if (n < LANES) {
      for (int row = 0; row < m; row++) {
        narrowRow(row);
      }
      return;
    }
    for (int column = 0; column < n; column += TILE_COLUMNS) {
      for (int row = 0; row < m; row += TILE_ROWS) {
        tile(row, Math.min(column, n - LANES), Math.min(column + LANES, n - LANES));
      }
    }
  }

  private void narrowRow(int row) {
    for (int column = 0; column < n; column++) {
      float sum = 0;
      for (int term = 0; term < k; term++) {
        sum = Math.fma(a[row * rowStep + term * termStep], b[term * n + column], sum);
      }
      c[row * n + column] = sum;
    }
  }

  /** Computes one tile of C. The JIT keeps the eight sums in registers only within one method. */
  private void tile(int row0, int column, int rightColumn) {
    int row1 = Math.min(row0 + 1, m - 1);
    int row2 = Math.min(row0 + 2, m - 1);
    int row3 = Math.min(row0 + 3, m - 1);
    FloatVector left0 = FloatVector.zero(FLOATS);
    FloatVector left1 = left0;
    FloatVector left2 = left0;
    FloatVector left3 = left0;
    FloatVector right0 = left0;
    FloatVector right1 = left0;
    FloatVector right2 = left0;
    FloatVector right3 = left0;
    for (int term = 0; term < k; term++) {
      FloatVector left = FloatVector.fromArray(FLOATS, b, term * n + column);
      FloatVector right = FloatVector.fromArray(FLOATS, b, term * n + rightColumn);
      FloatVector factor = FloatVector.broadcast(FLOATS, a[row0 * rowStep + term * termStep]);
      left0 = left.fma(factor, left0);
      right0 = right.fma(factor, right0);
      factor = FloatVector.broadcast(FLOATS, a[row1 * rowStep + term * termStep]);
      left1 = left.fma(factor, left1);
      right1 = right.fma(factor, right1);
      factor = FloatVector.broadcast(FLOATS, a[row2 * rowStep + term * termStep]);
      left2 = left.fma(factor, left2);
      right2 = right.fma(factor, right2);
      factor = FloatVector.broadcast(FLOATS, a[row3 * rowStep + term * termStep]);
      left3 = left.fma(factor, left3);
      right3 = right.fma(factor, right3);
    }
    left0.intoArray(c, row0 * n + column);
    left1.intoArray(c, row1 * n + column);
    left2.intoArray(c, row2 * n + column);
    left3.intoArray(c, row3 * n + column);
    right0.intoArray(c, row0 * n + rightColumn);
    right1.intoArray(c, row1 * n + rightColumn);
    right2.intoArray(c, row2 * n + rightColumn);
    right3.intoArray(c, row3 * n + rightColumn);
  }
}

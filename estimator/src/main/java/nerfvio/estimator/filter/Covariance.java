package nerfvio.estimator.filter;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * The state's covariance P. It is the filter's hot spot, so it is held as one array a row: the JIT
 * vectorises loops over such rows, and cannot those over EJML's single array.
 */
final class Covariance {
  private final double[][] rows;
  private int size;

  Covariance(int capacity) {
    rows = new double[capacity][capacity];
  }

  int size() {
    return size;
  }

  /** Adds rows and columns of zeros at the end. */
  void grow(int count) {
    for (int i = 0; i < size + count; i++) {
      Arrays.fill(rows[i], i < size ? size : 0, size + count, 0);
    }
    size += count;
  }

  /** Marginalises: deletes rows and columns. */
  void remove(int index, int count) {
    int tail = size - index - count;
    double[][] freed = Arrays.copyOfRange(rows, index, index + count);
    System.arraycopy(rows, index + count, rows, index, tail);
    size -= count;
    System.arraycopy(freed, 0, rows, size, count);
    for (int i = 0; i < size; i++) {
      System.arraycopy(rows[i], index + count, rows[i], index, tail);
    }
  }

  DMatrixRMaj block(int[] indices) {
    DMatrixRMaj block = new DMatrixRMaj(indices.length, indices.length);
    int next = 0;
    for (int row : indices) {
      for (int column : indices) {
        block.data[next++] = rows[row][column];
      }
    }
    return block;
  }

  /** Writes one row of J P, for a J whose columns stand for {@code indices}. */
  void multiplyRow(DMatrixRMaj jacobian, int row, int[] indices, double[] out) {
    Arrays.fill(out, 0, size, 0);
    for (int column = 0; column < indices.length; column++) {
      double factor = jacobian.unsafe_get(row, column);
      if (factor != 0) {
        addScaled(out, factor, rows[indices[column]], size);
      }
    }
  }

  void setBlock(int[] indices, DMatrixRMaj block) {
    int next = 0;
    for (int row : indices) {
      for (int column : indices) {
        rows[row][column] = block.data[next++];
      }
    }
  }

  void addToDiagonal(int index, double value) {
    rows[index][index] += value;
  }

  /** Overwrites a row and its column. */
  void setRow(int index, double[] values) {
    System.arraycopy(values, 0, rows[index], 0, size);
    for (int i = 0; i < size; i++) {
      rows[i][index] = values[i];
    }
  }

  /** P −= WᵀW, for the first {@code count} rows of W. P stays exactly symmetric. */
  void downdate(double[][] w, int count) {
    for (int i = 0; i < size; i++) {
      int k = 0;
      for (; k + 4 <= count; k += 4) {
        subtractFour(rows[i], w[k], w[k + 1], w[k + 2], w[k + 3], i);
      }
      for (; k < count; k++) {
        addScaled(rows[i], -w[k][i], w[k], i + 1);
      }
      for (int j = 0; j < i; j++) {
        rows[j][i] = rows[i][j];
      }
    }
  }

  private static void subtractFour(
      double[] row, double[] a, double[] b, double[] c, double[] d, int index) {
    double fa = a[index];
    double fb = b[index];
    double fc = c[index];
    double fd = d[index];
    for (int j = 0; j <= index; j++) {
      row[j] -= (fa * a[j] + fb * b[j]) + (fc * c[j] + fd * d[j]);
    }
  }

  static void addScaled(double[] sum, double factor, double[] values, int count) {
    for (int i = 0; i < count; i++) {
      sum[i] += factor * values[i];
    }
  }
}

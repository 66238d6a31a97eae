package nerfvio.estimator.filter;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * The state's covariance P. Its updates are the filter's hot spot, so each row is an array of its
 * own: the JIT vectorises loops over such rows, but not loops over EJML's single array.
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
    double[] factors = new double[indices.length];
    double[][] terms = new double[indices.length][];
    int count = 0;
    for (int column = 0; column < indices.length; column++) {
      factors[count] = jacobian.unsafe_get(row, column);
      terms[count] = rows[indices[column]];
      count += factors[count] != 0 ? 1 : 0;
    }
    addCombination(out, factors, terms, count, size);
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
    double[] factors = new double[count];
    for (int i = 0; i < size; i++) {
      for (int k = 0; k < count; k++) {
        factors[k] = -w[k][i];
      }
      addCombination(rows[i], factors, w, count, i + 1);
      for (int j = 0; j < i; j++) {
        rows[j][i] = rows[i][j];
      }
    }
  }

  /** sum += Σ factorₖ termₖ over the first {@code count} terms, four in each pass over the sum. */
  static void addCombination(
      double[] sum, double[] factors, double[][] terms, int count, int length) {
    int k = 0;
    for (; k + 4 <= count; k += 4) {
      addFour(sum, factors, terms, k, length);
    }
    for (; k < count; k++) {
      addScaled(sum, factors[k], terms[k], length);
    }
  }

  private static void addFour(
      double[] sum, double[] factors, double[][] terms, int first, int length) {
    double fa = factors[first];
    double fb = factors[first + 1];
    double fc = factors[first + 2];
    double fd = factors[first + 3];
    double[] a = terms[first];
    double[] b = terms[first + 1];
    double[] c = terms[first + 2];
    double[] d = terms[first + 3];
    for (int j = 0; j < length; j++) {
      sum[j] += (fa * a[j] + fb * b[j]) + (fc * c[j] + fd * d[j]);
    }
  }

  static void addScaled(double[] sum, double factor, double[] values, int count) {
    for (int i = 0; i < count; i++) {
      sum[i] += factor * values[i];
    }
  }
}

package nerfvio.kernels.dense;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** Element-wise operations. A method with a {@code count} touches only that many elements. */
public final class Elementwise {
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = FLOATS.length();

  private Elementwise() {}

  /** y += factor · x, each from its own start. */
  public static void addScaled(
      float[] y, int yStart, float factor, float[] x, int xStart, int count) {
    FloatVector factors = FloatVector.broadcast(FLOATS, factor);
    int i = 0;
    for (; i < FLOATS.loopBound(count); i += LANES) {
      FloatVector sum = FloatVector.fromArray(FLOATS, y, yStart + i);
      FloatVector.fromArray(FLOATS, x, xStart + i).fma(factors, sum).intoArray(y, yStart + i);
    }
    for (; i < count; i++) {
      y[yStart + i] = Math.fma(x[xStart + i], factor, y[yStart + i]);
    }
  }

  /** Adds a vector to each of a matrix's first rows. */
  public static void addToRows(float[] matrix, int rows, float[] vector) {
    int column = 0;
    for (; column < FLOATS.loopBound(vector.length); column += LANES) {
      FloatVector part = FloatVector.fromArray(FLOATS, vector, column);
      for (int row = 0, i = column; row < rows; row++, i += vector.length) {
        FloatVector.fromArray(FLOATS, matrix, i).add(part).intoArray(matrix, i);
      }
    }
    for (; column < vector.length; column++) {
      for (int row = 0; row < rows; row++) {
        matrix[row * vector.length + column] += vector[column];
      }
    }
  }

  /** Returns a · b, summed in order so that the vector width does not change the result. */
  public static float dot(float[] a, float[] b) {
    float sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  /** Scales to unit length. Zeros stay zeros. */
  public static void normalize(float[] values) {
    float scale = 1 / (float) Math.sqrt(dot(values, values) + Float.MIN_NORMAL);
    for (int i = 0; i < values.length; i++) {
      values[i] *= scale;
    }
  }

  /** values = max(values, 0). */
  public static void relu(float[] values, int count) {
    for (int i = 0; i < count; i++) {
      values[i] = Math.max(values[i], 0);
    }
  }

  /** Clears the gradient wherever {@link #relu} gave zero. */
  public static void reluBackward(float[] outputs, float[] gradient, int count) {
    FloatVector zero = FloatVector.zero(FLOATS);
    int i = 0;
    for (; i < FLOATS.loopBound(count); i += LANES) {
      FloatVector passed = FloatVector.fromArray(FLOATS, gradient, i);
      passed.blend(zero, FloatVector.fromArray(FLOATS, outputs, i).eq(zero)).intoArray(gradient, i);
    }
    for (; i < count; i++) {
      gradient[i] = outputs[i] == 0 ? 0 : gradient[i];
    }
  }
}

package nerfvio.kernels.field;

import static jdk.incubator.vector.VectorOperators.ASHR;
import static nerfvio.kernels.field.HashGrid.WIDTH;
import static nerfvio.kernels.field.RayPacket.SAMPLES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The MLP that decodes a sample's features, with as many hidden units as features. It takes no
 * viewing direction, so view-dependent radiance cannot hide a misplaced surface. Sums run in a
 * fixed order: neither the vector width nor the JIT changes a result. One thread uses an instance.
 *
 * <pre>
 * radiance = relu(features · W + b) · v + c
 * </pre>
 */
public final class RadianceMlp {
  /** The parameter array holds W, with a row for each feature, then b, v and c at these offsets. */
  public static final int HIDDEN_BIAS = WIDTH * WIDTH;

  public static final int OUTPUT_WEIGHTS = HIDDEN_BIAS + WIDTH;
  public static final int OUTPUT_BIAS = OUTPUT_WEIGHTS + WIDTH;
  public static final int PARAMETERS = OUTPUT_BIAS + 1;

  private static final VectorSpecies<Float> LANES = FloatVector.SPECIES_PREFERRED;
  private static final float[] ZEROS = new float[WIDTH];

  private final float[] parameters;
  private final float[] hidden = new float[SAMPLES * WIDTH];
  private final float[] terms = new float[SAMPLES * WIDTH];
  private final float[] transposed = new float[WIDTH * WIDTH];

  public RadianceMlp(float[] parameters) {
    this.parameters = parameters;
  }

  public void forward(float[] features, int count, float[] radiance) {
    multiply(features, WIDTH, 1, count, WIDTH, parameters, parameters, HIDDEN_BIAS, hidden);
    for (int j = 0; j < WIDTH; j += LANES.length()) {
      FloatVector weights = FloatVector.fromArray(LANES, parameters, OUTPUT_WEIGHTS + j);
      for (int i = 0; i < count; i++) {
        FloatVector unit = FloatVector.fromArray(LANES, hidden, i * WIDTH + j);
        unit.add(unit.abs()).mul(weights).intoArray(terms, i * WIDTH + j);
      }
    }
    // x + |x| is twice relu(x), and cheaper than a vector max.
    for (int i = 0; i < count; i++) {
      radiance[i] = 0.5f * rowSum(i * WIDTH) + parameters[OUTPUT_BIAS];
    }
  }

  private float rowSum(int start) {
    float sum = 0;
    for (int at = start; at < start + WIDTH; at += 4) {
      sum += (terms[at] + terms[at + 1]) + (terms[at + 2] + terms[at + 3]);
    }
    return sum;
  }

  /** Writes ∂radiance / ∂features = W (v ⊙ [hidden > 0]) for the last {@link #forward}. */
  public void featureGradients(int count, float[] gradients) {
    for (int j = 0; j < WIDTH; j += LANES.length()) {
      FloatVector weights = FloatVector.fromArray(LANES, parameters, OUTPUT_WEIGHTS + j);
      for (int i = 0; i < count; i++) {
        FloatVector.fromArray(LANES, hidden, i * WIDTH + j)
            .neg()
            .reinterpretAsInts()
            .lanewise(ASHR, 31)
            .and(weights.reinterpretAsInts())
            .reinterpretAsFloats()
            .intoArray(terms, i * WIDTH + j);
      }
    }
    for (int i = 0; i < transposed.length; i++) {
      transposed[i] = parameters[i % WIDTH * WIDTH + i / WIDTH];
    }
    multiply(terms, WIDTH, 1, count, WIDTH, transposed, ZEROS, 0, gradients);
  }

  /**
   * Writes ∂loss / ∂parameters, given ∂loss / ∂radiance. Call it once after each {@link
   * #featureGradients}, whose intermediate values it overwrites.
   */
  public void gradient(float[] features, float[] lossGradients, int count, float[] gradient) {
    for (int j = 0; j < WIDTH; j += LANES.length()) {
      FloatVector biasSum = FloatVector.zero(LANES);
      FloatVector weightSum = FloatVector.zero(LANES);
      for (int i = 0; i < count; i++) {
        FloatVector unit = FloatVector.fromArray(LANES, hidden, i * WIDTH + j);
        weightSum = weightSum.add(unit.add(unit.abs()).mul(0.5f * lossGradients[i]));
        FloatVector hiddenGradient =
            FloatVector.fromArray(LANES, terms, i * WIDTH + j).mul(lossGradients[i]);
        hiddenGradient.intoArray(terms, i * WIDTH + j);
        biasSum = biasSum.add(hiddenGradient);
      }
      biasSum.intoArray(gradient, HIDDEN_BIAS + j);
      weightSum.intoArray(gradient, OUTPUT_WEIGHTS + j);
    }
    multiply(features, 1, WIDTH, WIDTH, count, terms, ZEROS, 0, gradient);
    gradient[OUTPUT_BIAS] = 0;
    for (int i = 0; i < count; i++) {
      gradient[OUTPUT_BIAS] += lossGradients[i];
    }
  }

  /** product = a · b + a row of biases, in blocks of four rows and two vectors. */
  private static void multiply(
      float[] a,
      int rowStride,
      int columnStride,
      int rows,
      int depth,
      float[] b,
      float[] biases,
      int firstBias,
      float[] product) {
    int lanes = LANES.length();
    for (int row = 0; row < rows; row += 4) {
      for (int column = 0; column < WIDTH; column += 2 * lanes) {
        FloatVector left0 = FloatVector.fromArray(LANES, biases, firstBias + column);
        FloatVector right0 = FloatVector.fromArray(LANES, biases, firstBias + column + lanes);
        FloatVector left1 = left0;
        FloatVector right1 = right0;
        FloatVector left2 = left0;
        FloatVector right2 = right0;
        FloatVector left3 = left0;
        FloatVector right3 = right0;
        for (int k = 0; k < depth; k++) {
          FloatVector left = FloatVector.fromArray(LANES, b, k * WIDTH + column);
          FloatVector right = FloatVector.fromArray(LANES, b, k * WIDTH + column + lanes);
          int at = row * rowStride + k * columnStride;
          FloatVector factor = FloatVector.broadcast(LANES, a[at]);
          left0 = factor.fma(left, left0);
          right0 = factor.fma(right, right0);
          factor = FloatVector.broadcast(LANES, a[at + rowStride]);
          left1 = factor.fma(left, left1);
          right1 = factor.fma(right, right1);
          factor = FloatVector.broadcast(LANES, a[at + 2 * rowStride]);
          left2 = factor.fma(left, left2);
          right2 = factor.fma(right, right2);
          factor = FloatVector.broadcast(LANES, a[at + 3 * rowStride]);
          left3 = factor.fma(left, left3);
          right3 = factor.fma(right, right3);
        }
        int at = row * WIDTH + column;
        left0.intoArray(product, at);
        right0.intoArray(product, at + lanes);
        left1.intoArray(product, at + WIDTH);
        right1.intoArray(product, at + WIDTH + lanes);
        left2.intoArray(product, at + 2 * WIDTH);
        right2.intoArray(product, at + 2 * WIDTH + lanes);
        left3.intoArray(product, at + 3 * WIDTH);
        right3.intoArray(product, at + 3 * WIDTH + lanes);
      }
    }
  }
}

package nerfvio.models.network;

import nerfvio.kernels.dense.MatrixProduct;
import org.ejml.data.FMatrixRMaj;
import org.ejml.dense.row.CommonOps_FDRM;

/**
 * Gradient descent with momentum M, preconditioned on the side of each layer's inputs, as by one of
 * K-FAC's two factors (Benzing, 2022). The covariance of the gradients G stands in for that of the
 * inputs. The step is scaled to an RMS of rate / √inputs.
 *
 * <pre>
 * ΔW ∝ −(E[G Gᵀ] + λ I)⁻¹ M
 * </pre>
 */
public final class WhitenedDescent {
  private static final float MOMENTUM = 0.9f;
  private static final float COVARIANCE_DECAY = 0.95f;

  /** λ, as a fraction of the mean eigenvalue. */
  private static final double DAMPING = 0.5;

  // Steps between measurements of the covariance, and between its inversions.
  private static final int MEASURING_PERIOD = 10;
  private static final int INVERTING_PERIOD = 640;

  private final float[] values;
  private final float[] gradient;
  private final int inputs;
  private final int outputs;
  private final float[] momentum;
  private final float[] scratch;
  private final float[] covariance;
  private final float[] inverse;
  private int steps;
  private int invertedStep;

  /** For one layer's weights, which have a row for each input. */
  public WhitenedDescent(Parameter weights, int inputs) {
    values = weights.values();
    gradient = weights.gradient();
    this.inputs = inputs;
    outputs = values.length / inputs;
    momentum = new float[values.length];
    scratch = new float[values.length];
    covariance = new float[inputs * inputs];
    inverse = new float[inputs * inputs];
  }

  public void step(double rate, double weightDecay) {
    if (steps % MEASURING_PERIOD == 0) {
      updateCovariance();
    }
    // The inverse is refreshed more often at first, while the network changes fast.
    if (steps == 0
        || steps - invertedStep >= Math.min(INVERTING_PERIOD, MEASURING_PERIOD + steps / 4)) {
      invertedStep = steps;
      invert();
    }
    steps++;
    movingAverage(momentum, MOMENTUM, gradient);
    MatrixProduct.multiply(inverse, momentum, scratch, inputs, inputs, outputs);
    double squares = Double.MIN_NORMAL;
    for (float value : scratch) {
      squares += value * value;
    }
    float scale = (float) (-rate * Math.sqrt(outputs / squares));
    float decay = (float) (1 - rate * weightDecay);
    for (int i = 0; i < values.length; i++) {
      values[i] = decay * values[i] + scale * scratch[i];
    }
  }

  private void updateCovariance() {
    float[] product = new float[covariance.length];
    MatrixProduct.transpose(gradient, inputs, outputs, scratch);
    MatrixProduct.multiply(gradient, scratch, product, inputs, outputs, inputs);
    movingAverage(covariance, COVARIANCE_DECAY, product);
  }

  private void invert() {
    FMatrixRMaj matrix = FMatrixRMaj.wrap(inputs, inputs, covariance.clone());
    CommonOps_FDRM.scale(inputs / (CommonOps_FDRM.trace(matrix) + Float.MIN_NORMAL), matrix);
    for (int i = 0; i < inputs; i++) {
      matrix.add(i, i, (float) DAMPING);
    }
    CommonOps_FDRM.invertSPD(matrix, FMatrixRMaj.wrap(inputs, inputs, inverse));
  }

  private static void movingAverage(float[] mean, float decay, float[] newest) {
    for (int i = 0; i < mean.length; i++) {
      mean[i] = decay * mean[i] + (1 - decay) * newest[i];
    }
  }
}

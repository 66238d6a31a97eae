package nerfvio.models.network;

import java.util.Random;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.kernels.dense.MatrixProduct;

/** Y = X W + b, with a row of X for each sample and a row of W for each input: ONNX's Gemm. */
public record DenseLayer(float[] weights, float[] bias) implements Layer {
  public DenseLayer {
    if (bias.length == 0 || weights.length == 0 || weights.length % bias.length != 0) {
      throw new IllegalArgumentException(weights.length + " weights, " + bias.length + " outputs");
    }
  }

  /** Initialises a layer so that it scales its input's root mean square by about {@code gain}. */
  public static DenseLayer random(int inputs, int outputs, double gain, Random random) {
    float[] weights = new float[inputs * outputs];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (float) (random.nextGaussian() * gain / Math.sqrt(inputs));
    }
    return new DenseLayer(weights, new float[outputs]);
  }

  public DenseLayer copy() {
    return new DenseLayer(weights.clone(), bias.clone());
  }

  @Override
  public int inputs() {
    return weights.length / bias.length;
  }

  @Override
  public int outputs() {
    return bias.length;
  }

  public void apply(float[] x, int samples, float[] y) {
    MatrixProduct.multiply(x, weights, y, samples, inputs(), outputs());
    Elementwise.addToRows(y, samples, bias);
  }

  /** Returns Y in a new array, for as many samples as X holds. */
  float[] apply(float[] x) {
    int samples = x.length / inputs();
    float[] y = new float[samples * outputs()];
    apply(x, samples, y);
    return y;
  }

  @Override
  public DenseLayer kernel() {
    return this;
  }

  @Override
  public Im2Col im2col() {
    return Im2Col.whole(inputs());
  }

  OnnxModel.Layer toOnnx() {
    return new OnnxModel.Layer(weights, bias);
  }
}

package nerfvio.models.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.dense.Elementwise;

/** A multilayer perceptron with ReLUs. Threads may share an instance that is not being trained. */
public record Mlp(List<DenseLayer> layers) implements Network {
  static final double RELU_GAIN = Math.sqrt(2);

  /** A small gain makes the untrained output close to its bias. */
  private static final double OUTPUT_GAIN = 0.1;

  public Mlp {
    layers = List.copyOf(layers);
    for (int i = 1; i < layers.size(); i++) {
      if (layers.get(i).inputs() != layers.get(i - 1).outputs()) {
        throw new IllegalArgumentException("layer " + i + " does not fit the one before it");
      }
    }
  }

  /** An untrained network; {@code widths} runs from its input to its output. */
  public static Mlp random(Random random, int... widths) {
    List<DenseLayer> layers = new ArrayList<>();
    for (int i = 1; i < widths.length; i++) {
      double gain = i < widths.length - 1 ? RELU_GAIN : OUTPUT_GAIN;
      layers.add(DenseLayer.random(widths[i - 1], widths[i], gain, random));
    }
    return new Mlp(layers);
  }

  public DenseLayer last() {
    return layers.get(layers.size() - 1);
  }

  @Override
  public OnnxModel toOnnx() {
    return OnnxModel.of(layers.stream().map(DenseLayer::toOnnx).toList(), 1, Precision.FP32);
  }

  @Override
  public float[] apply(float[] input) {
    return last().apply(hidden(input));
  }

  /** Returns the last hidden layer's activations for one sample. */
  public float[] hidden(float[] input) {
    float[] values = input;
    for (DenseLayer layer : layers.subList(0, layers.size() - 1)) {
      values = layer.apply(values);
      Elementwise.relu(values, values.length);
    }
    return values;
  }
}

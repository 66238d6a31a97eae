package nerfvio.models.network;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import nerfvio.kernels.dense.Elementwise;

/**
 * Computes a loss's gradient with respect to the parameters of a stack of layers, with a ReLU
 * between consecutive layers. An instance serves one batch size and one thread.
 */
public final class Backpropagation {
  private final List<? extends Layer> layers;
  private final List<LayerPass> passes;
  private final List<Parameter> weights;
  private final List<Parameter> biases;
  private final float[][] activations;
  private final float[][] activationGradients;
  private final float[] scratch;

  /** What training minimises. */
  @FunctionalInterface
  public interface Loss {
    /**
     * Returns the loss of a batch's outputs, a row for each sample, and writes ∂loss / ∂outputs.
     */
    double evaluate(float[] outputs, float[] gradient);
  }

  public Backpropagation(List<? extends Layer> layers, int samples) {
    this.layers = layers;
    passes = layers.stream().map(layer -> new LayerPass(layer, samples)).toList();
    weights = layers.stream().map(layer -> new Parameter(layer.kernel().weights())).toList();
    biases = layers.stream().map(layer -> new Parameter(layer.kernel().bias())).toList();
    activations =
        layers.stream().map(l -> new float[samples * l.outputs()]).toArray(float[][]::new);
    activationGradients = Arrays.stream(activations).map(float[]::clone).toArray(float[][]::new);
    scratch = new float[weights.stream().mapToInt(w -> w.values().length).max().orElseThrow()];
  }

  /** The network's own arrays, for an optimiser to change. */
  public List<Parameter> parameters() {
    return Stream.concat(weights.stream(), biases.stream()).toList();
  }

  /** Returns the batch's loss, and leaves its gradient in the {@link #parameters}. */
  public double run(float[] inputs, Loss loss) {
    return run(inputs, loss, values -> {});
  }

  /** Runs a batch with {@code dropout} zeroing some hidden inputs of each dense layer. */
  public double run(float[] inputs, Loss loss, Consumer<float[]> dropout) {
    double value = loss.evaluate(forward(inputs, dropout), outputGradient());
    backward(inputs);
    return value;
  }

  /** Returns the outputs, in an array that the next pass overwrites. */
  public float[] forward(float[] inputs) {
    return forward(inputs, values -> {});
  }

  private float[] forward(float[] inputs, Consumer<float[]> dropout) {
    int last = layers.size() - 1;
    for (int i = 0; i <= last; i++) {
      passes.get(i).forward(i == 0 ? inputs : activations[i - 1], activations[i]);
      if (i < last) {
        Elementwise.relu(activations[i], activations[i].length);
        if (layers.get(i + 1) instanceof DenseLayer) {
          dropout.accept(activations[i]);
        }
      }
    }
    return activations[last];
  }

  /** Where ∂loss / ∂outputs is written, between {@link #forward} and {@link #backward}. */
  public float[] outputGradient() {
    return activationGradients[layers.size() - 1];
  }

  /** Writes ∂loss / ∂inputs for the last {@link #run}. */
  public void inputGradient(float[] gradient) {
    passes.get(0).toInputs(activationGradients[0], gradient, scratch);
  }

  /** Leaves the gradient in the {@link #parameters}. */
  public void backward(float[] inputs) {
    int last = layers.size() - 1;
    for (int i = last; i >= 0; i--) {
      float[] dy = activationGradients[i];
      passes
          .get(i)
          .toParameters(
              i == 0 ? inputs : activations[i - 1],
              dy,
              weights.get(i).gradient(),
              biases.get(i).gradient(),
              scratch);
      if (i > 0) {
        float[] dx = activationGradients[i - 1];
        passes.get(i).toInputs(dy, dx, scratch);
        // A dropped activation is zero, so this also blocks the gradient at dropped units.
        Elementwise.reluBackward(activations[i - 1], dx, dx.length);
      }
    }
  }
}

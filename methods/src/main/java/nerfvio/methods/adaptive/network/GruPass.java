package nerfvio.methods.adaptive.network;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.kernels.dense.MatrixProduct;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Parameter;

/**
 * Runs a {@link Gru} over a batch of sequences, and back-propagates through time. Arrays hold all
 * the sequences' first step, then their second, and so on. One thread uses it.
 */
final class GruPass {
  private final Gru gru;
  private final int steps;
  private final int sequences;
  private final int width;

  /** The number of floats in one step's states. */
  private final int block;

  private final Backpropagation inputSide;
  private final Backpropagation stateSide;

  /** The state before each step. */
  private final float[] states;

  private final float[] state;
  private final float[] fromState;
  private final float[] transposed;

  // For each step: r, z, n and c_n.
  private final float[] resets;
  private final float[] updates;
  private final float[] candidates;
  private final float[] recurrentTerms;

  public GruPass(Gru gru, int steps, int sequences) {
    this.gru = gru;
    this.steps = steps;
    this.sequences = sequences;
    width = gru.width();
    block = sequences * width;
    inputSide = new Backpropagation(List.of(gru.fromInput()), steps * sequences);
    stateSide = new Backpropagation(List.of(gru.fromState()), steps * sequences);
    states = new float[steps * block];
    state = new float[block];
    fromState = new float[Gru.GATES * block];
    transposed = new float[gru.fromState().weights().length];
    resets = states.clone();
    updates = states.clone();
    candidates = states.clone();
    recurrentTerms = states.clone();
  }

  public List<Parameter> parameters() {
    return Stream.concat(inputSide.parameters().stream(), stateSide.parameters().stream()).toList();
  }

  /** The last states, in an array that the next pass overwrites. */
  public float[] forward(float[] inputs) {
    float[] fromInput = inputSide.forward(inputs);
    Arrays.fill(state, 0);
    for (int step = 0; step < steps; step++) {
      System.arraycopy(state, 0, states, step * block, block);
      gru.fromState().apply(state, sequences, fromState);
      for (int i = 0; i < block; i++) {
        int at = step * block + i;
        int c = firstGate(i);
        int a = firstGate(at);
        resets[at] = (float) Gru.sigmoid(fromInput[a] + fromState[c]);
        updates[at] = (float) Gru.sigmoid(fromInput[a + width] + fromState[c + width]);
        recurrentTerms[at] = fromState[c + 2 * width];
        // tanh x = 2 σ(2 x) − 1, which is far quicker than Math.tanh.
        candidates[at] =
            (float)
                (2 * Gru.sigmoid(2 * (fromInput[a + 2 * width] + resets[at] * recurrentTerms[at]))
                    - 1);
        state[i] = candidates[at] + updates[at] * (state[i] - candidates[at]);
      }
    }
    return state;
  }

  /**
   * Computes the parameters' and the inputs' gradients from ∂loss / ∂(last states), which it
   * overwrites.
   */
  public void backward(float[] inputs, float[] byState, float[] byInputs) {
    float[] byA = inputSide.outputGradient();
    float[] byC = fromState;
    float[] throughU = new float[block];
    MatrixProduct.transpose(gru.fromState().weights(), width, Gru.GATES * width, transposed);
    for (int step = steps - 1; step >= 0; step--) {
      for (int i = 0; i < block; i++) {
        int at = step * block + i;
        int c = firstGate(i);
        int a = firstGate(at);
        float r = resets[at];
        float z = updates[at];
        float byCandidate = byState[i] * (1 - z) * (1 - candidates[at] * candidates[at]);
        byA[a] = byCandidate * recurrentTerms[at] * r * (1 - r);
        byA[a + width] = byState[i] * (states[at] - candidates[at]) * z * (1 - z);
        byA[a + 2 * width] = byCandidate;
        byC[c] = byA[a];
        byC[c + width] = byA[a + width];
        byC[c + 2 * width] = byCandidate * r;
        byState[i] *= z;
      }
      System.arraycopy(byC, 0, stateSide.outputGradient(), step * byC.length, byC.length);
      MatrixProduct.multiply(byC, transposed, throughU, sequences, Gru.GATES * width, width);
      Elementwise.addScaled(byState, 0, 1, throughU, 0, block);
    }
    stateSide.backward(states);
    inputSide.backward(inputs);
    inputSide.inputGradient(byInputs);
  }

  private int firstGate(int unit) {
    return unit + (Gru.GATES - 1) * width * (unit / width);
  }
}

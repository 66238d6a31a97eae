package nerfvio.methods.adaptive.network;

import java.util.Random;
import nerfvio.models.network.DenseLayer;

/**
 * A gated recurrent unit (Cho et al., 2014), whose state starts at zero:
 *
 * <pre>
 * (a_r, a_z, a_n) = x W + b      (c_r, c_z, c_n) = h U + d
 * r = σ(a_r + c_r)      z = σ(a_z + c_z)      n = tanh(a_n + r c_n)      h' = (1 − z) n + z h
 * </pre>
 */
record Gru(DenseLayer fromInput, DenseLayer fromState) {
  static final int GATES = 3;

  public static Gru random(int inputs, int width, Random random) {
    return new Gru(
        DenseLayer.random(inputs, GATES * width, 1, random),
        DenseLayer.random(width, GATES * width, 0.5, random));
  }

  public int width() {
    return fromState.inputs();
  }

  /** σ, the logistic function. */
  public static double sigmoid(double x) {
    return 1 / (1 + Math.exp(-x));
  }
}

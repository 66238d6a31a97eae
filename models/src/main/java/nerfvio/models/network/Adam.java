package nerfvio.models.network;

import java.util.List;

/**
 * The Adam optimiser (Kingma and Ba), with decoupled weight decay λ. At step t, for a gradient g:
 *
 * <pre>
 * m ← β₁ m + (1 − β₁) g      v ← β₂ v + (1 − β₂) g²
 * θ ← (1 − rate λ) θ − rate · √(1 − β₂ᵗ) / (1 − β₁ᵗ) · m / (√v + ε)
 * </pre>
 */
public final class Adam {
  private static final float BETA1 = 0.9f;
  private static final float BETA2 = 0.99f;
  private static final float EPSILON = 1e-8f;

  private final List<Parameter> parameters;
  private final double weightDecay;
  private final float[][] means;
  private final float[][] squares;
  private int steps;

  public Adam(List<Parameter> parameters, double weightDecay) {
    this.parameters = List.copyOf(parameters);
    this.weightDecay = weightDecay;
    means = parameters.stream().map(p -> new float[p.values().length]).toArray(float[][]::new);
    squares = parameters.stream().map(p -> new float[p.values().length]).toArray(float[][]::new);
  }

  /** Moves every value against its gradient, by about {@code rate} at most. */
  public void step(double rate) {
    steps++;
    double biasCorrection =
        Math.sqrt(1 - StrictMath.pow(BETA2, steps)) / (1 - StrictMath.pow(BETA1, steps));
    float decay = (float) (1 - rate * weightDecay);
    for (int i = 0; i < parameters.size(); i++) {
      updateMoments(parameters.get(i).gradient(), means[i], squares[i]);
      updateValues(
          parameters.get(i).values(), means[i], squares[i], decay, (float) (rate * biasCorrection));
    }
  }

  // The update is split into two short loops, since the JIT auto-vectorises those.
  private static void updateMoments(float[] gradient, float[] mean, float[] square) {
    for (int i = 0; i < gradient.length; i++) {
      float g = gradient[i];
      mean[i] = BETA1 * mean[i] + (1 - BETA1) * g;
      square[i] = BETA2 * square[i] + (1 - BETA2) * g * g;
    }
  }

  private static void updateValues(
      float[] values, float[] mean, float[] square, float decay, float rate) {
    for (int i = 0; i < values.length; i++) {
      values[i] = decay * values[i] - rate * mean[i] / ((float) Math.sqrt(square[i]) + EPSILON);
    }
  }
}

package nerfvio.kernels.field;

import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.WIDTH;
import static nerfvio.kernels.field.LevelEncoder.CORNERS;
import static nerfvio.kernels.field.RayPacket.SAMPLES;

/**
 * Runs Adagrad on one level of a hash grid, sample by sample. The features θ of an entry share one
 * sum G of their squared gradients g:
 *
 * <pre>
 * G ← G + |g|²      θ ← θ − rate · g / √(G + ε)
 * </pre>
 */
public final class LevelOptimizer {
  private final float[] table;
  private final float[] squaredGradientSums;
  private final int level;
  private final float epsilon;

  /** {@code epsilon} keeps an entry's first, tiny gradient from causing a full-sized step. */
  public LevelOptimizer(HashGrid grid, int level, float epsilon) {
    this.table = grid.tables()[level].floats();
    this.squaredGradientSums = new float[table.length / FEATURES];
    this.level = level;
    this.epsilon = epsilon;
  }

  /**
   * Updates the entries that the samples read, given ∂loss / ∂radiance and ∂radiance / ∂features.
   */
  public void step(
      LevelEncoder encoder,
      float[] lossGradients,
      float[] featureGradients,
      int count,
      float rate) {
    for (int i = 0; i < count; i++) {
      if (encoder.fades[i] == 0) {
        continue;
      }
      int at = i * WIDTH + level * FEATURES;
      float first = lossGradients[i] * featureGradients[at];
      float second = lossGradients[i] * featureGradients[at + 1];
      float third = lossGradients[i] * featureGradients[at + 2];
      float fourth = lossGradients[i] * featureGradients[at + 3];
      float squared = first * first + second * second + third * third + fourth * fourth;
      for (int corner = 0; corner < CORNERS; corner++) {
        int entry = encoder.entries[corner * SAMPLES + i];
        float weight = encoder.weights[corner * SAMPLES + i];
        float sum = squaredGradientSums[entry >> 2] + weight * weight * squared;
        squaredGradientSums[entry >> 2] = sum;
        float step = rate * weight / (float) Math.sqrt(sum + epsilon);
        table[entry] -= step * first;
        table[entry + 1] -= step * second;
        table[entry + 2] -= step * third;
        table[entry + 3] -= step * fourth;
      }
    }
  }

  /** Multiplies each G by this factor, so that entries can follow a surface that still moves. */
  public void decay(float factor) {
    for (int i = 0; i < squaredGradientSums.length; i++) {
      squaredGradientSums[i] *= factor;
    }
  }
}

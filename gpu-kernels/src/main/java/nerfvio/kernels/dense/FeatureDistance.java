package nerfvio.kernels.dense;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Computes the squared distance between square patches of two 16-channel, channels-last feature
 * maps.
 */
public final class FeatureDistance {
  public static final int CHANNELS = 16;

  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = FLOATS.length();

  /** The offset of each of a patch's pixels from the patch's first value. */
  private final int[] pixelOffsets;

  private final float[] channelSums = new float[CHANNELS];

  /** Takes the patches' side and the maps' width, in pixels. One thread uses an instance. */
  public FeatureDistance(int side, int width) {
    pixelOffsets =
        IntStream.range(0, side * side)
            .map(i -> (i / side * width + i % side) * CHANNELS)
            .toArray();
  }

  /** Returns Σ (a − b)² over the two patches whose first values have these indices. */
  public float squared(float[] a, int aStart, float[] b, int bStart) {
    for (int channel = 0; channel < CHANNELS; channel += LANES) {
      sumChannels(a, aStart + channel, b, bStart + channel, channel);
    }
    float sum = 0;
    for (float part : channelSums) {
      sum += part;
    }
    return sum;
  }

  private void sumChannels(float[] a, int aStart, float[] b, int bStart, int channel) {
    FloatVector sum = FloatVector.zero(FLOATS);
    for (int i : pixelOffsets) {
      FloatVector difference =
          FloatVector.fromArray(FLOATS, a, aStart + i)
              .sub(FloatVector.fromArray(FLOATS, b, bStart + i));
      sum = difference.fma(difference, sum);
    }
    sum.intoArray(channelSums, channel);
  }

  /** Adds factor · ∂{@link #squared} to {@code gradient}, for two patches of one array. */
  public void addGradient(float[] maps, int aStart, int bStart, float factor, float[] gradient) {
    for (int pixel : pixelOffsets) {
      for (int i = pixel; i < pixel + CHANNELS; i += LANES) {
        FloatVector derivative =
            FloatVector.fromArray(FLOATS, maps, aStart + i)
                .sub(FloatVector.fromArray(FLOATS, maps, bStart + i))
                .mul(2 * factor);
        FloatVector.fromArray(FLOATS, gradient, aStart + i)
            .add(derivative)
            .intoArray(gradient, aStart + i);
        FloatVector.fromArray(FLOATS, gradient, bStart + i)
            .sub(derivative)
            .intoArray(gradient, bStart + i);
      }
    }
  }
}

package nerfvio.kernels.dense;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** Compares squares of two feature maps, whose pixels each keep 16 channels together. */
public final class FeatureDistance {
  public static final int CHANNELS = 16;

  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = FLOATS.length();

  /** Where each of a square's pixels starts. */
  private final int[] pixels;

  private final float[] channelSums = new float[CHANNELS];

  /** For squares of that side, in maps of that width. One thread uses an instance. */
  public FeatureDistance(int side, int width) {
    pixels =
        IntStream.range(0, side * side)
            .map(i -> (i / side * width + i % side) * CHANNELS)
            .toArray();
  }

  /** Σ (a − b)², over the squares whose first values have these indices. */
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
    for (int i : pixels) {
      FloatVector difference =
          FloatVector.fromArray(FLOATS, a, aStart + i)
              .sub(FloatVector.fromArray(FLOATS, b, bStart + i));
      sum = difference.fma(difference, sum);
    }
    sum.intoArray(channelSums, channel);
  }

  /** Adds factor · ∂{@link #squared} to {@code gradient}, for two squares of one array. */
  public void addGradient(float[] maps, int aStart, int bStart, float factor, float[] gradient) {
    for (int pixel : pixels) {
      for (int i = pixel; i < pixel + CHANNELS; i += LANES) {
        FloatVector slope =
            FloatVector.fromArray(FLOATS, maps, aStart + i)
                .sub(FloatVector.fromArray(FLOATS, maps, bStart + i))
                .mul(2 * factor);
        FloatVector.fromArray(FLOATS, gradient, aStart + i)
            .add(slope)
            .intoArray(gradient, aStart + i);
        FloatVector.fromArray(FLOATS, gradient, bStart + i)
            .sub(slope)
            .intoArray(gradient, bStart + i);
      }
    }
  }
}

package nerfvio.models.relocalization;

import java.util.Random;
import nerfvio.kernels.dense.Elementwise;

/** Gaussian noise for training images, from a table, since drawing each value would be slow. */
public final class NoiseTable {
  private final Random random;
  private final float[] table = new float[1 << 16];

  public NoiseTable(Random random) {
    this.random = random;
    for (int i = 0; i < table.length; i++) {
      table[i] = (float) random.nextGaussian();
    }
  }

  public void addTo(float[] values, int start, int count, double sigma) {
    Elementwise.addScaled(
        values, start, (float) sigma, table, random.nextInt(table.length - count), count);
  }
}

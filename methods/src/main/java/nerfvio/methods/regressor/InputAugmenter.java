package nerfvio.methods.regressor;

import java.util.Random;
import nerfvio.models.relocalization.NoiseTable;
import nerfvio.models.relocalization.ThumbnailSource;

/** Changes a regressor's input as light, noise and furniture would. One thread uses an instance. */
final class InputAugmenter {
  private static final int WIDTH = Regressor.WIDTH;
  private static final int HEIGHT = Regressor.HEIGHT;
  private static final int PIXELS = WIDTH * HEIGHT;
  private static final double NOISE = 0.15;
  private static final double LIGHT_SLOPE = 0.15;
  private static final double CURVE = 0.06;
  private static final double COVERED_CHANCE = 0.4;
  private static final int KINDS_OF_FOREIGN = 4;

  private final Random random;
  private final NoiseTable noise;
  private final float[] copy = new float[PIXELS];

  InputAugmenter(Random random) {
    this.random = random;
    noise = new NoiseTable(random);
  }

  /** Varies the light, covers a part and adds noise. The image keeps its pose. */
  void augment(float[] images, int start) {
    float curve = (float) random.nextGaussian(0, CURVE);
    float right = (float) random.nextGaussian(0, LIGHT_SLOPE) * 2 / WIDTH;
    float down = (float) random.nextGaussian(0, LIGHT_SLOPE) * 2 / HEIGHT;
    for (int y = 0, i = start; y < HEIGHT; y++) {
      for (int x = 0; x < WIDTH; x++, i++) {
        images[i] += curve * images[i] * images[i] + right * x + down * y;
      }
    }
    if (random.nextDouble() < COVERED_CHANCE) {
      cover(images, start);
    }
    noise.addTo(images, start, PIXELS, random.nextDouble(NOISE));
    ThumbnailSource.standardize(images, start, start + PIXELS);
  }

  /**
   * Turns the image into one of a similar but different place, by mirroring it or remapping its
   * greys.
   */
  void makeForeign(float[] images, int start) {
    System.arraycopy(images, start, copy, 0, PIXELS);
    int kind = random.nextInt(KINDS_OF_FOREIGN);
    boolean isMirrored = kind != 0;
    double pitch = random.nextDouble(1, 2.5);
    double phase = random.nextDouble(2 * Math.PI);
    for (int i = 0; i < PIXELS; i++) {
      float grey = copy[isMirrored ? i - i % WIDTH + WIDTH - 1 - i % WIDTH : i];
      // Kinds 0 and 1 remap the greys and keep the shapes.
      images[start + i] =
          kind == 0 ? -grey : kind == 1 ? (float) Math.sin(pitch * grey + phase) : grey;
    }
    ThumbnailSource.standardize(images, start, start + PIXELS);
  }

  /** Puts one part of the image over another, at another brightness. */
  private void cover(float[] images, int start) {
    System.arraycopy(images, start, copy, 0, PIXELS);
    int width = random.nextInt(WIDTH / 8, WIDTH / 3);
    int height = random.nextInt(HEIGHT / 8, HEIGHT / 2);
    int from = random.nextInt(HEIGHT - height + 1) * WIDTH + random.nextInt(WIDTH - width + 1);
    int to =
        start + random.nextInt(HEIGHT - height + 1) * WIDTH + random.nextInt(WIDTH - width + 1);
    float offset = (float) random.nextGaussian(0, 0.5);
    for (int i = 0; i < width * height; i++) {
      int place = i / width * WIDTH + i % width;
      images[to + place] = copy[from + place] + offset;
    }
  }
}

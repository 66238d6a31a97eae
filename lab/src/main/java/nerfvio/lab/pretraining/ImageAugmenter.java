package nerfvio.lab.pretraining;

import java.util.Arrays;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.kernels.dense.Elementwise;

/** Makes a clean render look like some camera's frame: blur, uneven light, exposure and noise. */
final class ImageAugmenter {
  private final Random random;
  private final double blurPx;
  private final double gain;
  private final double gamma;
  private final double noise;

  /** Draws one camera's properties. Its frames then differ a little from each other. */
  ImageAugmenter(Random random) {
    this.random = random;
    blurPx = random.nextDouble() < 0.3 ? 0 : random.nextDouble(0.2, 1.2);
    gain = random.nextDouble(0.45, 1.3);
    gamma = random.nextDouble(0.7, 1.4);
    noise = 0.5 * StrictMath.pow(7, random.nextDouble());
  }

  GreyImage frame(GreyImage clean) {
    int width = clean.width();
    float[] grey = new float[clean.pixels().length];
    for (int i = 0; i < grey.length; i++) {
      grey[i] = clean.pixels()[i] & 0xff;
    }
    // Unequal blurs along the two axes stand in for motion.
    grey =
        blur(
            blur(grey, 1, blurPx * random.nextDouble(0.6, 1.4)),
            width,
            blurPx * random.nextDouble(0.6, 1.4));
    double[] response = new double[256];
    double exposure = gain * random.nextDouble(0.85, 1.15);
    Arrays.setAll(
        response,
        level -> exposure * 255 * StrictMath.pow(level / 255.0, gamma) / Math.max(level, 1));
    double[] across = shading(width);
    double[] along = shading(clean.height());
    SplittableRandom grain = new SplittableRandom(random.nextLong());
    byte[] pixels = new byte[grey.length];
    for (int i = 0; i < grey.length; i++) {
      double signal = grey[i] * response[(int) grey[i]] * across[i % width] * along[i / width];
      pixels[i] =
          (byte) Math.max(0, Math.min(255, Math.round(signal + noise * grain.nextGaussian())));
    }
    return new GreyImage(width, clean.height(), pixels);
  }

  private double[] shading(int length) {
    double phase = random.nextDouble(2 * Math.PI);
    double wavesPerPx = random.nextDouble(0.005, 0.03);
    double depth = random.nextDouble(0.1);
    double[] light = new double[length];
    Arrays.setAll(light, i -> 1 + depth * StrictMath.sin(phase + wavesPerPx * i));
    return light;
  }

  /**
   * Applies a Gaussian blur along the axis whose neighbours lie {@code step} apart. Edges stay as
   * they are.
   */
  private static float[] blur(float[] grey, int step, double sigmaPx) {
    if (sigmaPx == 0) {
      return grey;
    }
    int reach = (int) Math.ceil(2.5 * sigmaPx);
    double[] taps =
        IntStream.rangeClosed(-reach, reach)
            .mapToDouble(d -> StrictMath.exp(-d * d / (2 * sigmaPx * sigmaPx)))
            .toArray();
    double sum = Arrays.stream(taps).sum();
    float[] blurred = grey.clone();
    int start = reach * step;
    Arrays.fill(blurred, start, grey.length - start, 0);
    for (int tap = 0; tap < taps.length; tap++) {
      Elementwise.addScaled(
          blurred, start, (float) (taps[tap] / sum), grey, tap * step, grey.length - 2 * start);
    }
    return blurred;
  }
}

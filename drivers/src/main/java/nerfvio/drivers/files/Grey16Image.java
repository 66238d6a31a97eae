package nerfvio.drivers.files;

import java.util.function.IntUnaryOperator;
import nerfvio.estimator.sensor.GreyImage;

/** Grey samples of 16 bits, of which a sensor may fill only the lower 10, 12 or 14. */
public record Grey16Image(int width, int height, char[] samples) {
  /** Hot pixels, and the counters that some cameras embed, are fewer than one in so many. */
  private static final int OUTLIER_RARITY = 200;

  /**
   * The upper 8 of the bits in use.
   *
   * @param bitsFor from the 8, 10, 12, 14 or 16 bits that this image fills, to those of its sensor
   */
  public GreyImage grey(IntUnaryOperator bitsFor) {
    return narrowed(bitsFor.applyAsInt(filledBits()));
  }

  GreyImage narrowed(int bits) {
    int shift = bits - 8;
    byte[] grey = new byte[samples.length];
    for (int i = 0; i < grey.length; i++) {
      grey[i] = (byte) Math.min(samples[i] >> shift, 255);
    }
    return new GreyImage(width, height, grey);
  }

  private int filledBits() {
    int[] needing = new int[Character.SIZE + 1];
    for (char sample : samples) {
      needing[Integer.SIZE - Integer.numberOfLeadingZeros(sample)]++;
    }
    int bits = Character.SIZE;
    int clipped = 0;
    for (; bits > 8; bits -= 2) {
      clipped += needing[bits] + needing[bits - 1];
      if (clipped > samples.length / OUTLIER_RARITY) {
        break;
      }
    }
    return bits;
  }
}

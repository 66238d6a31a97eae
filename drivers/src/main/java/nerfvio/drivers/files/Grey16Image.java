package nerfvio.drivers.files;

import java.util.function.IntUnaryOperator;
import nerfvio.estimator.sensor.GreyImage;

/** Grey samples of 16 bits, of which a sensor may fill only the lower 10, 12 or 14. */
public record Grey16Image(int width, int height, char[] samples) {
  /** Fewer than one pixel in this many is a hot pixel, or part of an embedded frame counter. */
  private static final int PIXELS_PER_OUTLIER = 200;

  /**
   * Converts to 8 bits by keeping the upper 8 of the bits in use.
   *
   * @param bitsFor maps the bit depth that this image uses (8, 10, 12, 14 or 16) to the sensor's
   */
  public GreyImage grey(IntUnaryOperator bitsFor) {
    return narrowed(bitsFor.applyAsInt(usedBits()));
  }

  GreyImage narrowed(int bits) {
    int shift = bits - 8;
    byte[] grey = new byte[samples.length];
    for (int i = 0; i < grey.length; i++) {
      grey[i] = (byte) Math.min(samples[i] >> shift, 255);
    }
    return new GreyImage(width, height, grey);
  }

  private int usedBits() {
    int[] histogram = new int[Character.SIZE + 1];
    for (char sample : samples) {
      histogram[Integer.SIZE - Integer.numberOfLeadingZeros(sample)]++;
    }
    int bits = Character.SIZE;
    int clipped = 0;
    for (; bits > 8; bits -= 2) {
      clipped += histogram[bits] + histogram[bits - 1];
      if (clipped > samples.length / PIXELS_PER_OUTLIER) {
        break;
      }
    }
    return bits;
  }
}

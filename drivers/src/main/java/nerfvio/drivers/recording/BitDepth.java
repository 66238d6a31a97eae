package nerfvio.drivers.recording;

import java.util.IntSummaryStatistics;
import java.util.function.IntUnaryOperator;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The number of bits that a camera uses in its 16-bit images. A dark image alone would seem to use
 * fewer, and the brightness would jump, so a whole stream is scaled by the largest bit depth among
 * its first images.
 *
 * @param bits 0 for a stream of 8-bit images
 */
record BitDepth(int bits) {
  private static final int FULL = 16;
  private static final int PROBED_IMAGES = 300;
  private static final int STRIDE = 15;

  /** Measures the bit depth of a stream, and closes the cursor. */
  static BitDepth of(Cursor<StoredImage.Stamped> images) {
    IntSummaryStatistics usedBits = new IntSummaryStatistics();
    try (images) {
      for (int i = 0; i < PROBED_IMAGES && usedBits.getMax() < FULL; i++) {
        StoredImage.Stamped next = images.next();
        if (next == null
            || (i % STRIDE == 0 && measure(next.image(), usedBits) && usedBits.getCount() == 0)) {
          break;
        }
      }
    }
    return new BitDepth(Math.max(usedBits.getMax(), 0));
  }

  /** The stream with every image scaled by at least this bit depth. */
  Cursor<StoredImage.Stamped> appliedTo(
      Cursor<StoredImage.Stamped> images, String source, SkipCounter skips) {
    if (bits == 0) {
      return images;
    }
    if (bits < FULL) {
      skips.noteRepair(
          "bit depth",
          () ->
              (source + ": its 16-bit images hold only " + bits + " bits, with values from 0 to ")
                  + ((1 << bits) - 1 + ", and are scaled to suit"));
    }
    return images.parsed(
        stored -> new StoredImage.Stamped(stored.stampNs(), new ScaledImage(stored.image(), bits)),
        skips,
        SkipCounter.BAD_IMAGE);
  }

  /** Adds a 16-bit image's bit depth to {@code usedBits}. Returns whether the image is readable. */
  private static boolean measure(StoredImage image, IntSummaryStatistics usedBits) {
    try {
      image.grey(
          imageBits -> {
            usedBits.accept(imageBits);
            return imageBits;
          });
      return true;
    } catch (BadInputException unreadable) {
      return false;
    }
  }

  private record ScaledImage(StoredImage stored, int minBits) implements StoredImage {
    @Override
    public String name() {
      return stored.name();
    }

    @Override
    public String place() {
      return stored.place();
    }

    @Override
    public GreyImage grey(IntUnaryOperator bitsFor) {
      return stored.grey(imageBits -> bitsFor.applyAsInt(Math.max(imageBits, minBits)));
    }

    @Override
    public DepthImage depth() {
      return stored.depth();
    }
  }
}

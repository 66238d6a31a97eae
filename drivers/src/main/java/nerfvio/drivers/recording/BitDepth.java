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
 * How many bits of its 16-bit images a camera fills. Judged image by image, a dark view would pass
 * for fewer bits and the brightness would jump, so a stream's images share the most that its first
 * ones show.
 *
 * @param bits 0 for a stream of 8-bit images
 */
record BitDepth(int bits) {
  private static final int FULL = 16;
  private static final int PROBED_IMAGES = 300;
  private static final int STRIDE = 15;

  /** It closes the cursor. */
  static BitDepth of(Cursor<StoredImage.Stamped> images) {
    IntSummaryStatistics filled = new IntSummaryStatistics();
    try (images) {
      for (int i = 0; i < PROBED_IMAGES && filled.getMax() < FULL; i++) {
        StoredImage.Stamped next = images.next();
        if (next == null
            || (i % STRIDE == 0 && measure(next.image(), filled) && filled.getCount() == 0)) {
          break;
        }
      }
    }
    return new BitDepth(Math.max(filled.getMax(), 0));
  }

  /** The images, all scaled alike. */
  Cursor<StoredImage.Stamped> appliedTo(
      Cursor<StoredImage.Stamped> images, String source, SkipCounter skips) {
    if (bits == 0) {
      return images;
    }
    if (bits < FULL) {
      skips.mended(
          "bit depth",
          () ->
              (source + ": its 16-bit images hold only " + bits + " bits, with values from 0 to ")
                  + ((1 << bits) - 1 + ", and are scaled to suit"));
    }
    return images.parsed(
        stored -> new StoredImage.Stamped(stored.stampNs(), new Scaled(stored.image(), bits)),
        skips,
        SkipCounter.BAD_IMAGE);
  }

  /** Returns whether the image can be read. Only one of 16 bits adds to {@code filled}. */
  private static boolean measure(StoredImage image, IntSummaryStatistics filled) {
    try {
      image.grey(
          own -> {
            filled.accept(own);
            return own;
          });
      return true;
    } catch (BadInputException unreadable) {
      return false;
    }
  }

  private record Scaled(StoredImage stored, int leastBits) implements StoredImage {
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
      return stored.grey(own -> bitsFor.applyAsInt(Math.max(own, leastBits)));
    }

    @Override
    public DepthImage depth() {
      return stored.depth();
    }
  }
}

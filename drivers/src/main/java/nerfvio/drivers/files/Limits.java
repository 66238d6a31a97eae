package nerfvio.drivers.files;

import nerfvio.estimator.BadInputException;

/** Bounds on what a file may claim, well above real use, so that a damaged one fails at once. */
public final class Limits {
  private static final int IMAGE_PIXELS = 32 << 20;

  /** The limit on one image file, message or chunk, before and after decompression. */
  public static final int RECORD_BYTES = 64 << 20;

  /** The limit on samples in one list: a trajectory's poses, or a survey's images. */
  public static final int LISTED_SAMPLES = 1_000_000;

  /** The limit on the images of a posed set. */
  private static final int POSED_IMAGES = 200_000;

  public static final int YAML_CHARS = 2 << 20;
  static final int JSON_CHARS = 32 << 20;
  static final int LINE_CHARS = 4 << 20;

  /** The limit on a table's row is lower, since splitting it into cells multiplies its memory. */
  static final int ROW_CHARS = 16 << 10;

  static final int NESTING = 32;

  private Limits() {}

  public static void checkImage(long width, long height) {
    if (width <= 0 || height <= 0 || width > IMAGE_PIXELS / height) {
      throw new BadInputException(
          "an image of "
              + width
              + "×"
              + height
              + " pixels is outside the limit of "
              + (IMAGE_PIXELS >> 20)
              + " megapixels");
    }
  }

  /** Returns the size, and throws if it is outside {@link #RECORD_BYTES}. */
  public static int checkRecord(long bytes) {
    if (bytes < 0 || bytes > RECORD_BYTES) {
      throw new BadInputException(
          "a record of "
              + Long.toUnsignedString(bytes)
              + " bytes is over the limit of "
              + (RECORD_BYTES >> 20)
              + " MiB");
    }
    return (int) bytes;
  }

  /** Throws if a posed set with {@code count} images has no room for another. */
  public static void checkImageCount(int count) {
    if (count >= POSED_IMAGES) {
      throw new BadInputException("it is over the limit of " + POSED_IMAGES + " images");
    }
  }
}

package nerfvio.estimator.tag;

import static nerfvio.estimator.BadInputException.require;

import boofcv.factory.fiducial.ConfigHammingMarker;
import boofcv.factory.fiducial.HammingDictionary;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * AprilTag's family 36h11. A tag is a black square of 8×8 cells, whose inner 6×6 hold a code that
 * differs from all others by 11 bits or more, however it is turned.
 */
public final class TagFamily {
  /** The cells along the black square's side. A white margin of one more cell must surround it. */
  public static final int CELLS = 8;

  /** The ids run from 0 to one less than this. */
  public static final int IDS = 587;

  private static final int CODE_CELLS = CELLS - 2;

  /** The code could correct five, but a false id costs more than a missed tag. */
  private static final int MAX_WRONG_BITS = 2;

  /** The white cells, row by row from the most significant bit. */
  private static final long[] CODES =
      ConfigHammingMarker.loadDictionary(HammingDictionary.APRILTAG_36h11)
          .encoding
          .toList()
          .stream()
          .map(marker -> marker.pattern.data)
          .mapToLong(words -> Integer.toUnsignedLong(words[0]) | (long) words[1] << Integer.SIZE)
          .toArray();

  private TagFamily() {}

  /** Returns the id if the family has it. Any other is bad input. */
  public static int requireId(long id) {
    require(id >= 0 && id < IDS, "a tag's id must be 0 to " + (IDS - 1) + ", not " + id);
    return (int) id;
  }

  /** Counts from the black square's top left cell. All that lies outside the square is white. */
  public static boolean isWhite(int id, int column, int row) {
    return isCode(column, row) ? (CODES[id] & bit(column, row)) != 0 : !isInSquare(column, row);
  }

  static boolean isInSquare(int column, int row) {
    return Math.min(column, row) >= 0 && Math.max(column, row) < CELLS;
  }

  static boolean isCode(int column, int row) {
    return Math.min(column, row) >= 1 && Math.max(column, row) <= CODE_CELLS;
  }

  /** The bit that a cell of the code sets if it is white. */
  static long bit(int column, int row) {
    return 1L << (CODE_CELLS * CODE_CELLS - (row - 1) * CODE_CELLS - column);
  }

  /** The id of an upright tag with about these bits. */
  static OptionalInt idOf(long bits) {
    return IntStream.range(0, IDS)
        .filter(id -> Long.bitCount(CODES[id] ^ bits) <= MAX_WRONG_BITS)
        .findFirst();
  }
}

package nerfvio.estimator.tracking;

import java.util.Arrays;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorSpecies;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The FAST-9 score of every pixel: by how many grey levels nine neighbours in a row, of the 16 on a
 * circle of radius 3, are all brighter or all darker than it. Minima and maxima give it with no
 * branch and no threshold. Java's bytes are signed, so all values here are held less 128.
 */
final class FastScores {
  private static final VectorSpecies<Byte> BYTES = ByteVector.SPECIES_PREFERRED;
  private static final int LANES = BYTES.length();
  private static final int RADIUS_PX = 3;
  private static final int[] CIRCLE_X = {0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1};

  private final int width;
  private final int height;
  private final int[] circle = new int[16 + 8];
  private final byte[] grey;
  private final byte[] scores;
  private final byte[] brightArc;
  private final byte[] darkArc;

  FastScores(int width, int height) {
    this.width = width;
    this.height = height;
    for (int k = 0; k < circle.length; k++) {
      circle[k] = CIRCLE_X[(k + 12) % 16] * width + CIRCLE_X[k % 16];
    }
    grey = new byte[width * height + LANES];
    scores = new byte[grey.length];
    Arrays.fill(scores, Byte.MIN_VALUE);
    brightArc = new byte[width + LANES];
    darkArc = new byte[width + LANES];
  }

  void set(GreyImage image) {
    System.arraycopy(image.pixels(), 0, grey, 0, width * height);
    for (int start = 0; start < grey.length; start += width) {
      flipSigns(grey, start, Math.min(start + width, grey.length));
    }
    int count = width - 2 * RADIUS_PX;
    for (int y = RADIUS_PX; y < height - RADIUS_PX; y++) {
      int start = y * width + RADIUS_PX;
      System.arraycopy(grey, start, brightArc, 0, width);
      System.arraycopy(grey, start, darkArc, 0, width);
      for (int k = 0; k < 16; k += 2) {
        tryArcs(start, count, k);
      }
      storeScores(start, count);
    }
  }

  /** The score of a pixel at least 3 px inside the image. */
  int get(int x, int y) {
    return scores[y * width + x] + 128;
  }

  /** Each column's best score over {@code rows} rows, less 128. */
  void columnMaxima(int firstRow, int rows, byte[] out) {
    Arrays.fill(out, Byte.MIN_VALUE);
    for (int y = firstRow; y < firstRow + rows; y++) {
      for (int x = 0; x < width; x += LANES) {
        load(out, x).max(load(scores, y * width + x)).intoArray(out, x);
      }
    }
  }

  /** Returns a buffer that {@link #columnMaxima} can fill. */
  byte[] newRow() {
    return new byte[width + LANES];
  }

  private static void flipSigns(byte[] values, int start, int end) {
    for (int i = start; i < end; i++) {
      values[i] ^= Byte.MIN_VALUE;
    }
  }

  /** Tries the arcs that start at neighbours k and k + 1, which share eight pixels. */
  private void tryArcs(int start, int count, int k) {
    int[] at = circle;
    for (int x = 0; x < count; x += LANES) {
      int i = start + x;
      ByteVector low = load(grey, i + at[k + 1]);
      ByteVector high = low;
      for (int j = 2; j <= 8; j++) {
        ByteVector next = load(grey, i + at[k + j]);
        low = low.min(next);
        high = high.max(next);
      }
      ByteVector before = load(grey, i + at[k]);
      ByteVector after = load(grey, i + at[k + 9]);
      low.min(before.max(after)).max(load(brightArc, x)).intoArray(brightArc, x);
      high.max(before.min(after)).min(load(darkArc, x)).intoArray(darkArc, x);
    }
  }

  /** At most one of the two arcs differs from the centre, so their gap is the score. */
  private void storeScores(int start, int count) {
    for (int x = 0; x < count; x += LANES) {
      load(brightArc, x).sub(load(darkArc, x)).add(Byte.MIN_VALUE).intoArray(scores, start + x);
    }
  }

  private static ByteVector load(byte[] values, int index) {
    return ByteVector.fromArray(BYTES, values, index);
  }
}

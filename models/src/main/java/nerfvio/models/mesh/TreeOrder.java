package nerfvio.models.mesh;

import java.util.Arrays;
import java.util.stream.LongStream;
import nerfvio.estimator.sensor.LaserScan;

/** Orders triangles for a {@link Mesh}: each run is halved across its longest side. */
final class TreeOrder {
  private TreeOrder() {}

  static int[] of(LaserScan scan) {
    int[] triangles = scan.triangles();
    // The high half of each entry is what it is sorted by, and the low half the triangle's number.
    long[] order = LongStream.range(0, triangles.length / 3).toArray();
    split(scan, order, 0, order.length);
    int[] ordered = new int[triangles.length];
    Arrays.setAll(ordered, corner -> triangles[3 * (int) order[corner / 3] + corner % 3]);
    return ordered;
  }

  private static void split(LaserScan scan, long[] order, int from, int to) {
    if (to - from <= Mesh.LEAF_TRIANGLES) {
      return;
    }
    int axis = longestSide(scan, order, from, to);
    for (int i = from; i < to; i++) {
      int bits = Float.floatToIntBits(centre(scan, (int) order[i], axis));
      // Negative floats are ordered like integers once their other bits are flipped.
      order[i] = (long) (bits ^ ((bits >> 31) >>> 1)) << 32 | (int) order[i];
    }
    Arrays.sort(order, from, to);
    int middle = (from + to) >>> 1;
    split(scan, order, from, middle);
    split(scan, order, middle, to);
  }

  private static int longestSide(LaserScan scan, long[] order, int from, int to) {
    int longest = 0;
    float longestM = 0;
    // A sample tells as much.
    int step = 1 + (to - from) / 101;
    for (int axis = 0; axis < 3; axis++) {
      float least = Float.MAX_VALUE;
      float most = -Float.MAX_VALUE;
      for (int i = from; i < to; i += step) {
        float centre = centre(scan, (int) order[i], axis);
        least = Math.min(least, centre);
        most = Math.max(most, centre);
      }
      longest = most - least > longestM ? axis : longest;
      longestM = Math.max(longestM, most - least);
    }
    return longest;
  }

  /** Three times over. */
  private static float centre(LaserScan scan, int triangle, int axis) {
    float[] positions = scan.positions();
    int[] corners = scan.triangles();
    return positions[3 * corners[3 * triangle] + axis]
        + positions[3 * corners[3 * triangle + 1] + axis]
        + positions[3 * corners[3 * triangle + 2] + axis];
  }
}

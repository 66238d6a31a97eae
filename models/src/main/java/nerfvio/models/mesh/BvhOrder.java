package nerfvio.models.mesh;

import java.util.Arrays;
import java.util.stream.LongStream;
import nerfvio.estimator.sensor.LaserScan;

/** Orders triangles for a {@link Mesh}'s BVH, by median splits along each range's longest axis. */
final class BvhOrder {
  private BvhOrder() {}

  static int[] of(LaserScan scan) {
    int[] triangles = scan.triangles();
    // The high half of each entry is its sort key, and the low half is the triangle's index.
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
    int axis = longestAxis(scan, order, from, to);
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

  private static int longestAxis(LaserScan scan, long[] order, int from, int to) {
    int longest = 0;
    float longestM = 0;
    // About a hundred triangles are enough to find the longest axis.
    int step = 1 + (to - from) / 101;
    for (int axis = 0; axis < 3; axis++) {
      float lowest = Float.MAX_VALUE;
      float highest = -Float.MAX_VALUE;
      for (int i = from; i < to; i += step) {
        float centre = centre(scan, (int) order[i], axis);
        lowest = Math.min(lowest, centre);
        highest = Math.max(highest, centre);
      }
      longest = highest - lowest > longestM ? axis : longest;
      longestM = Math.max(longestM, highest - lowest);
    }
    return longest;
  }

  /** Returns three times the centroid's coordinate, which sorts in the same order. */
  private static float centre(LaserScan scan, int triangle, int axis) {
    float[] positions = scan.positions();
    int[] corners = scan.triangles();
    return positions[3 * corners[3 * triangle] + axis]
        + positions[3 * corners[3 * triangle + 1] + axis]
        + positions[3 * corners[3 * triangle + 2] + axis];
  }
}

package nerfvio.estimator.tracking;

import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Median;
import org.jspecify.annotations.Nullable;

/** One frame's corners, in order of their ids. */
public record CornerSet(List<TrackedCorner> list) {
  public static final CornerSet EMPTY = new CornerSet(List.of());

  /** A frame with fewer corners is blind. */
  public static final int MIN_CORNERS = 10;

  /** How many corners two frames share, and how far those have moved: NaN if there are none. */
  public record Overlap(int count, double medianShiftPx) {}

  public int size() {
    return list.size();
  }

  public boolean isBlind() {
    return size() < MIN_CORNERS;
  }

  public @Nullable TrackedCorner find(long id) {
    int low = 0;
    int high = list.size() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      TrackedCorner corner = list.get(middle);
      if (corner.id() == id) {
        return corner;
      } else if (corner.id() < id) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return null;
  }

  public Overlap overlap(CornerSet earlier) {
    double[] shiftsPx = new double[list.size()];
    int count = 0;
    for (TrackedCorner corner : list) {
      TrackedCorner before = earlier.find(corner.id());
      if (before != null) {
        shiftsPx[count++] = corner.pixel().minus(before.pixel()).norm();
      }
    }
    return new Overlap(
        count, count == 0 ? Double.NaN : Median.of(Arrays.stream(shiftsPx, 0, count)));
  }
}

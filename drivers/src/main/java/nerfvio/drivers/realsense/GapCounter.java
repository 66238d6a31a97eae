package nerfvio.drivers.realsense;

import java.util.Arrays;

/**
 * Counts the readings that a stream has lost, by the gaps in its stamps. librealsense drops them in
 * silence, and numbers the IMU's only afterwards. The period is the median of the latest intervals,
 * since an IMU may run at another rate than it states. Not thread-safe.
 */
final class GapCounter {
  private static final int WINDOW = 15;

  private final long[] intervalsNs = new long[WINDOW];
  private final long[] sortedNs = new long[WINDOW];
  private long intervals;

  /**
   * Returns how many readings are missing in this positive interval; 0 until the period is known.
   */
  long missingIn(long intervalNs) {
    intervalsNs[(int) (intervals++ % WINDOW)] = intervalNs;
    if (intervals < WINDOW) {
      return 0;
    }
    System.arraycopy(intervalsNs, 0, sortedNs, 0, WINDOW);
    Arrays.sort(sortedNs);
    return Math.max(0, Math.round((double) intervalNs / sortedNs[WINDOW / 2]) - 1);
  }
}

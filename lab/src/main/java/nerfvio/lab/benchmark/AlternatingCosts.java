package nerfvio.lab.benchmark;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;

/**
 * The CPU time of each job of a room and of a floor. They take turns on the caller's thread, so a
 * drift of the machine's speed affects both alike.
 */
final class AlternatingCosts {
  /** The last of this many equal parts of the jobs also runs beforehand, to warm the JIT up. */
  private static final int PARTS = 3;

  private final double[] roomMs;
  private final double[] floorMs;

  /** Runs the jobs. Both lists have the same length. */
  AlternatingCosts(List<Runnable> room, List<Runnable> floor) {
    roomMs = new double[room.size()];
    floorMs = new double[room.size()];
    for (int first : new int[] {room.size() - room.size() / PARTS, 0}) {
      for (int i = first; i < room.size(); i++) {
        roomMs[i] = cpuMs(room.get(i));
        floorMs[i] = cpuMs(floor.get(i));
      }
    }
  }

  double roomMeanMs() {
    return Arrays.stream(roomMs).average().orElseThrow();
  }

  /** The mean over this share of the floor's jobs, from the first on. */
  double floorMeanMs(double share) {
    return Arrays.stream(floorMs, 0, (int) (share * floorMs.length)).average().orElse(Double.NaN);
  }

  private static double cpuMs(Runnable job) {
    long startNs = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    job.run();
    return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - startNs) / 1e6;
  }
}

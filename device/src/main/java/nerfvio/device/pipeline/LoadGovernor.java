package nerfvio.device.pipeline;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Objects;
import nerfvio.drivers.threads.ThreadRole;
import org.jspecify.annotations.Nullable;

/**
 * Watches the map's thread for a {@link CpuShortage}, and raises its priority during one. The frame
 * thread calls it.
 */
final class LoadGovernor {
  private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
  private final CpuShortage shortage = new CpuShortage();
  private @Nullable Thread mapThread;
  private long sampledJob = -1;
  private long sampledNs;
  private long sampledCpuNs;

  Thread newMapThread(Runnable work) {
    mapThread = ThreadRole.MAP.newThread(work);
    return mapThread;
  }

  /**
   * Takes a moment at which the job of this number is under way. Returns whether {@link #isShort}
   * has changed.
   */
  boolean sample(long job) {
    Thread thread = Objects.requireNonNull(mapThread);
    long nowNs = System.nanoTime();
    @SuppressWarnings("deprecation") // Its successor needs Java 19.
    long cpuNs = threads.getThreadCpuTime(thread.getId());
    boolean hasChanged = job == sampledJob && shortage.add(nowNs - sampledNs, cpuNs - sampledCpuNs);
    sampledJob = job;
    sampledNs = nowNs;
    sampledCpuNs = cpuNs;
    if (hasChanged) {
      (isShort() ? ThreadRole.STARVED_MAP : ThreadRole.MAP).applyTo(thread);
    }
    return hasChanged;
  }

  boolean isShort() {
    return shortage.isShort();
  }
}

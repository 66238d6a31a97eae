package nerfvio.drivers.systemd;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.util.Optional;

/** Asks Linux whether a time service keeps the wall clock, as {@code timedatectl} does. */
public final class KernelClock {
  /** More than a struct timex takes. Its first field, {@code modes}, is 0 for a mere query. */
  private static final int TIMEX_LONGS = 64;

  /** The index of {@code maxerror} on a 64-bit machine, after modes, offset and freq. */
  private static final int MAX_ERROR = 3;

  /** The kernel's bound on the error grows to this many microseconds while nobody sets it. */
  private static final long UNSYNCHRONISED_US = 16_000_000;

  interface Timex extends Library {
    int adjtimex(long[] timex);
  }

  private KernelClock() {}

  /** Returns empty where the kernel cannot be asked. */
  public static Optional<Boolean> isSynchronised() {
    long[] timex = new long[TIMEX_LONGS];
    return Platform.isLinux()
            && Platform.is64Bit()
            && Native.load(Platform.C_LIBRARY_NAME, Timex.class).adjtimex(timex) >= 0
        ? Optional.of(timex[MAX_ERROR] < UNSYNCHRONISED_US)
        : Optional.empty();
  }
}

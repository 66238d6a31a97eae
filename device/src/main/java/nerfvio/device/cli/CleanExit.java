package nerfvio.device.cli;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CountDownLatch;
import nerfvio.drivers.threads.ThreadRole;

/**
 * Lets a command finish its files after Ctrl-C or SIGTERM: the process waits for {@link #close}.
 */
public final class CleanExit implements AutoCloseable {
  private static final long PATIENCE_S = 15;

  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread hook = ThreadRole.EXIT.newThread(this::stopAndWait);
  private volatile Runnable stop = () -> {};

  /** Makes a later signal call {@code action}, which must make the command end soon. */
  public void onSignal(Runnable action) {
    stop = action;
    Runtime.getRuntime().addShutdownHook(hook);
  }

  private void stopAndWait() {
    stop.run();
    try {
      closed.await(PATIENCE_S, SECONDS);
    } catch (InterruptedException impatient) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The hook is running, and has just been released.
    }
  }
}

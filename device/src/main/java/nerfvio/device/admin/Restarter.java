package nerfvio.device.admin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import nerfvio.drivers.threads.ThreadRole;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends the run so that it starts again: in good order if it can, and else by force. */
final class Restarter implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Restarter.class);

  /** The reply to the command leaves in this time. */
  private static final long DELAY_S = 1;

  private final Runnable replaceProcess;
  private final Duration patience;
  private final ScheduledExecutorService stopping = ThreadRole.ADMIN.newExecutor();

  /** A stop that hangs must not hold this up, so it has a thread of its own. */
  private final ScheduledExecutorService forcing = ThreadRole.ADMIN.newExecutor();

  private final AtomicReference<Optional<String>> reason = new AtomicReference<>(Optional.empty());
  private boolean isDue;
  private Runnable stop = () -> {};

  Restarter(Runnable replaceProcess, Duration patience) {
    this.patience = patience;
    this.replaceProcess = replaceProcess;
  }

  /** Says how the run is stopped. A command can arrive before the run is fully open. */
  synchronized void stopBy(Runnable action) {
    stop = action;
    if (isDue) {
      stop.run();
    }
  }

  void request(String why) {
    if (reason.getAndUpdate(first -> first.or(() -> Optional.of(why))).isEmpty()) {
      LOG.info("Restarting, {}", why);
      var unusedStop = stopping.schedule(this::stopRun, DELAY_S, SECONDS);
      var unusedForce = forcing.schedule(replaceProcess, patience.toMillis(), MILLISECONDS);
    }
  }

  boolean isRequested() {
    return reason().isPresent();
  }

  Optional<String> reason() {
    return Objects.requireNonNull(reason.get());
  }

  /** Replaces the process, if a restart was requested. The run must have been closed. */
  @Override
  public void close() {
    stopping.shutdownNow();
    forcing.shutdownNow();
    if (isRequested()) {
      replaceProcess.run();
    }
  }

  private synchronized void stopRun() {
    isDue = true;
    stop.run();
  }
}

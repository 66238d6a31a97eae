package nerfvio.device.control;

import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stores which map is the active one. A robot must be able to change floors on a full disk too, so
 * a choice that cannot be stored is a problem in the status, and is tried again.
 */
final class MapChoice implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MapChoice.class);
  private static final long RETRY_S = 2;

  private final Consumer<String> store;
  private final ScheduledExecutorService thread = ThreadRole.FILES.newExecutor();
  private @Nullable Future<?> retrying;
  private Optional<String> unstored = Optional.empty();
  private volatile Optional<String> problem = Optional.empty();

  MapChoice(Consumer<String> store) {
    this.store = store;
  }

  synchronized void remember(String name) {
    try {
      rememberOrFail(name);
    } catch (BadInputException | UncheckedIOException fault) {
      if (!unstored.equals(Optional.of(name))) {
        LOG.warn("The choice of the map {} is not stored: {}", name, fault.getMessage());
      }
      unstored = Optional.of(name);
      problem =
          Optional.of("a restart would go back to the map before this one: " + fault.getMessage());
      if (retrying == null && !thread.isShutdown()) {
        retrying = thread.scheduleWithFixedDelay(this::retry, RETRY_S, RETRY_S, TimeUnit.SECONDS);
      }
    }
  }

  synchronized void rememberOrFail(String name) {
    store.accept(name);
    unstored = Optional.empty();
    problem = Optional.empty();
  }

  Optional<String> problem() {
    return problem;
  }

  private synchronized void retry() {
    unstored.ifPresent(this::remember);
  }

  @Override
  public void close() {
    thread.shutdown();
  }
}

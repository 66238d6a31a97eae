package nerfvio.device.supervision;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import nerfvio.drivers.systemd.Notifier;
import nerfvio.drivers.threads.ThreadRole;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the status fresh, and pings systemd's watchdog while no thread is dead or stuck. */
public final class Supervisor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Supervisor.class);
  private static final long PERIOD_MS = 200;

  private final Status status;
  private final Health health;
  private final Notifier systemd;
  private final Supplier<Optional<String>> brokerProblem;
  private final ScheduledExecutorService thread = ThreadRole.STATUS.newExecutor();
  private final Future<?> ticking;
  private List<String> stalls = List.of();
  private String line = "";

  /** Tells systemd that the service is ready: a camera and a broker may still be to come. */
  public Supervisor(
      Status status, Health health, Notifier systemd, Supplier<Optional<String>> brokerProblem) {
    this.status = status;
    this.health = health;
    this.systemd = systemd;
    this.brokerProblem = brokerProblem;
    systemd.ready();
    ticking = thread.scheduleWithFixedDelay(this::tickLoggingFailure, 0, PERIOD_MS, MILLISECONDS);
  }

  /** Logs an exception, which would otherwise end the ticks silently. */
  private void tickLoggingFailure() {
    try {
      tick();
    } catch (RuntimeException bug) {
      LOG.error("The supervision has failed; the watchdog gets no more pings", bug);
      throw bug;
    }
  }

  private void tick() {
    String newLine =
        status.tick().describe() + brokerProblem.get().map(why -> "; MQTT: " + why).orElse("");
    if (!newLine.equals(line)) {
      systemd.status(newLine);
    }
    line = newLine;
    List<String> newStalls = health.stalls();
    if (newStalls.isEmpty()) {
      systemd.alive();
    } else if (!newStalls.equals(stalls)) {
      announce(String.join("; ", newStalls));
    }
    stalls = newStalls;
  }

  /**
   * Logs a stall, as an error unless the run is a replay with no watchdog: on a busy machine that
   * may merely be slow.
   */
  private void announce(String stall) {
    if (health.isLive() || systemd.watchdogTimeout().isPresent()) {
      LOG.error("Only a restart can help, if this lasts: {}", stall);
    } else {
      LOG.info("The replay is still waiting for a slow step");
    }
  }

  @Override
  public void close() {
    if (ticking.cancel(false)) {
      systemd.stopping();
    }
    thread.shutdownNow();
  }
}

package nerfvio.device.incident;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.localization.LocalizationState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a run's incidents, each with the log of its last 30 s. Its own thread writes them, so
 * events never wait for the disk.
 */
public final class Incidents implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Incidents.class);
  private static final long FLUSH_MS = 250;
  private static final long CLOSING_S = 3;
  private static final int MAX_IN_REPLY = 50;

  /**
   * A robot waits for poses, so a place that is found this soon after a restart is where that
   * happened.
   */
  private static final Duration PLACING = Duration.ofSeconds(60);

  private final Pace pace;
  private final BiConsumer<IncidentKind, Consumer<Path>> lastMoments;
  private final IncidentDetector detector;
  private final IncidentStore store;
  private final Optional<RestartWatch> restarts;
  private final ScheduledExecutorService thread = ThreadRole.INCIDENTS.newExecutor();
  private final Future<?> flushing;
  private final Map<IncidentKind, Long> counts = new ConcurrentHashMap<>();
  private final long startNs = System.nanoTime();
  private OptionalLong unplacedRestart = OptionalLong.empty();

  /**
   * @param folder empty for a run that remembers nothing
   * @param lastMoments saves the last 30 s, and later names their file
   */
  public Incidents(
      Optional<Path> folder,
      Pace pace,
      OutputTransform transform,
      BiConsumer<IncidentKind, Consumer<Path>> lastMoments) {
    this.pace = pace;
    this.lastMoments = lastMoments;
    detector = new IncidentDetector(transform);
    store = new IncidentStore(folder);
    restarts = folder.filter(any -> pace == Pace.REAL_TIME).map(RestartWatch::new);
    restarts
        .flatMap(RestartWatch::restart)
        .ifPresent(restart -> unplacedRestart = OptionalLong.of(keep(restart)));
    thread.execute(store::load);
    flushing = thread.scheduleWithFixedDelay(this::flush, 0, FLUSH_MS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof StatusReported reported) {
      restarts.ifPresent(watch -> watch.noteStatus(reported.status()));
    }
    for (Incident incident : detector.find(event)) {
      // A replay that runs flat out has no deadline to miss, and must write the same files every
      // time.
      if (incident.kind() != IncidentKind.STALL || pace == Pace.REAL_TIME) {
        long number = keep(incident);
        lastMoments.accept(incident.kind(), file -> attach(number, incident.kind(), file));
      }
    }
    if (event instanceof MapChanged) {
      placeRestart(false);
    } else if (event instanceof FrameEstimated frame
        && frame.estimate().publishedState() == LocalizationState.LOCALIZED) {
      placeRestart(true);
    }
  }

  /** Notes why the run is about to end, for the next run's record of the restart. */
  public void noteFailure(RuntimeException failure) {
    restarts.ifPresent(watch -> watch.noteFailure(failure.toString()));
  }

  /**
   * Notes that the run ends so as to start again, and saves its last 30 s for the next run's
   * record.
   */
  public void noteOrderedRestart(String why) {
    restarts.ifPresent(
        watch -> {
          watch.noteOrder(why);
          lastMoments.accept(
              IncidentKind.RESTART, log -> watch.noteLastLog(String.valueOf(log.getFileName())));
        });
  }

  public List<Incident> newestFirst() {
    return store.newestFirst();
  }

  /** The command {@code list_incidents}. */
  public Command listing() {
    return Command.query(
        "list_incidents",
        (request, reply) -> {
          JsonNode before = request.json().path("before");
          require(
              before.isMissingNode() || before.isIntegralNumber(),
              "before must be an incident's number");
          newestFirst().stream()
              .filter(incident -> incident.number() < before.asLong(Long.MAX_VALUE))
              .limit(MAX_IN_REPLY)
              .map(Incident::toJson)
              .forEach(reply.putArray("incidents")::add);
        });
  }

  public void describe(ObjectNode status) {
    ObjectNode json =
        status
            .putObject("incidents")
            .put("newest", store.total())
            .put("problem", store.problem().orElse(null));
    ObjectNode sinceStart = json.putObject("since_start");
    for (IncidentKind kind : IncidentKind.values()) {
      sinceStart.put(kind.label(), counts.getOrDefault(kind, 0L));
    }
  }

  /** Writes what is pending. Close the log first, since that may still save some last moments. */
  @Override
  public void close() {
    if (!flushing.cancel(false)) {
      return;
    }
    thread.execute(
        () -> {
          store.flush();
          restarts.ifPresent(RestartWatch::end);
        });
    thread.shutdown();
    try {
      if (!thread.awaitTermination(CLOSING_S, TimeUnit.SECONDS)) {
        LOG.warn("Incidents: the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private long keep(Incident incident) {
    counts.merge(incident.kind(), 1L, Long::sum);
    return store.add(incident);
  }

  private void attach(long number, IncidentKind kind, Path log) {
    String name = String.valueOf(log.getFileName());
    store.amend(number, incident -> incident.withLog(Optional.of(name)));
    if (kind == IncidentKind.STALL) {
      restarts.ifPresent(watch -> watch.noteLastLog(name));
    }
  }

  /** Only the frame thread calls it. */
  private void placeRestart(boolean isLocalized) {
    if (unplacedRestart.isPresent() && System.nanoTime() - startNs < PLACING.toNanos()) {
      store.amend(unplacedRestart.getAsLong(), detector::placed);
      unplacedRestart = isLocalized ? OptionalLong.empty() : unplacedRestart;
    }
  }

  private void flush() {
    store.flush();
    restarts.ifPresent(RestartWatch::flush);
  }
}

package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import nerfvio.device.output.LogOutput;
import nerfvio.device.pipeline.Futures;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;
import nerfvio.device.survey.MapProcess;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.map.MapFile;
import nerfvio.models.update.ViewChange;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the active map up to date: logs while the box drives through stale places, and runs {@code
 * nerfvio update} on one log at a time while it is parked. A log is deleted only once it has been
 * learned or refused, so an interrupted update is done again. The status never waits.
 */
public final class Updater implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Updater.class);
  private static final long TICK_MS = 250;
  private static final long CLOSE_TIMEOUT_S = 5;

  /** A box that stays within these of one pose is standing still. */
  private static final double STILL_M = 0.05;

  private static final double STILL_RAD = Math.toRadians(3);

  /** A log ends after this long at rest, or this long in places that are up to date. */
  private static final long REST_NS = Nanos.ofSeconds(5);

  private static final long FRESH_NS = Nanos.ofSeconds(20);

  /** After a fault of the box itself, such as a full disk, the next try waits this long. */
  private static final long RETRY_NS = Nanos.ofSeconds(600);

  /** After a log that taught nothing, none is begun for this long, since it would show the same. */
  private static final long FRUITLESS_NS = Nanos.ofSeconds(3600);

  private enum Phase {
    IDLE,
    LOGGING,
    LEARNING
  }

  /** Instants on the sensors' clock. */
  private record Motion(long nowNs, long movedNs, Se3 odomFromStill) {}

  private record Job(
      Path log, int mapNumber, MapProcess process, Future<Optional<String>> failure) {}

  private final StateFolder folder;
  private final ActiveMap map;
  private final Surveyor surveyor;
  private final LogOutput logs;
  private final DoubleSupplier recentChange;
  private final Settings settings;
  private final ScheduledExecutorService thread = ThreadRole.UPDATE.newExecutor();
  private final ExecutorService follower = ThreadRole.UPDATE.newExecutor();
  private final Future<?> ticking;
  private volatile Optional<Motion> motion = Optional.empty();
  private volatile Phase phase = Phase.IDLE;
  private volatile Optional<Job> job = Optional.empty();
  private volatile Optional<String> outcome = Optional.empty();
  private volatile int waitingLogs;
  private long staleNs;
  private long nextLogNs = Long.MIN_VALUE;
  private long retryNs = Long.MIN_VALUE;

  /**
   * The caller must subscribe the result to the run's events.
   *
   * @param logs writes into {@link StateFolder#updates}, and now belongs to this object
   * @param recentChange gives the share of the last seconds' view that differs from the map
   */
  public Updater(
      StateFolder folder,
      ActiveMap map,
      Surveyor surveyor,
      LogOutput logs,
      DoubleSupplier recentChange,
      Settings settings) {
    require(
        !settings.map().remote(), "update.enabled needs a map on the box, but map.remote is set");
    this.folder = folder;
    this.map = map;
    this.surveyor = surveyor;
    this.logs = logs;
    this.recentChange = recentChange;
    this.settings = settings;
    ticking = thread.scheduleWithFixedDelay(this::tick, 0, TICK_MS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void onEvent(RunEvent event) {
    logs.onEvent(event);
    if (event instanceof RunEvent.FrameEstimated frame) {
      frame.estimate().odom().ifPresent(this::note);
    }
  }

  public void describe(ObjectNode status) {
    status
        .putObject("update")
        .put("state", phase.name().toLowerCase(Locale.ROOT))
        .put("waiting_logs", waitingLogs)
        .put("progress", job.map(running -> running.process.progress()).orElse(null))
        .put("outcome", outcome.orElse(null));
  }

  /** The logs stay on the disk, for the next run. */
  @Override
  public void close() {
    ticking.cancel(false);
    thread.shutdown();
    try {
      if (!thread.awaitTermination(CLOSE_TIMEOUT_S, TimeUnit.SECONDS)) {
        LOG.warn("Update: the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    abandon();
    follower.shutdown();
    logs.close();
  }

  private void note(PoseEstimate odom) {
    Se3 pose = odom.parentFromChild();
    long nowNs = odom.stampNs();
    motion =
        motion
            .filter(
                last ->
                    last.odomFromStill.distanceTo(pose) < STILL_M
                        && last.odomFromStill.angleToRad(pose) < STILL_RAD)
            .map(last -> new Motion(nowNs, last.movedNs, last.odomFromStill))
            .or(() -> Optional.of(new Motion(nowNs, nowNs, pose)));
  }

  private void tick() {
    Motion now = motion.orElse(null);
    if (now == null || now.nowNs < retryNs) {
      return;
    }
    try {
      step(now);
    } catch (IOException | InterruptedException | RuntimeException failure) {
      abandon();
      retryNs = now.nowNs + RETRY_NS;
      report("it failed, and will be tried again: " + failure.getMessage());
    }
  }

  private void step(Motion now) throws IOException, InterruptedException {
    long stillNs = now.nowNs - now.movedNs;
    boolean isParked = stillNs >= Nanos.ofSeconds(settings.update().parkedS());
    boolean isDriving = !isParked && stillNs < REST_NS;
    boolean isStale = recentChange.getAsDouble() > ViewChange.STALE_SHARE;
    boolean isFree = map.active().isPresent() && !surveyor.isBuilding() && !surveyor.isExtending();
    staleNs = isStale ? now.nowNs : staleNs;
    Job running = job.orElse(null);
    if (running != null) {
      if (running.failure.isDone()) {
        conclude(running, now.nowNs);
      } else if (!isParked || !isFree) {
        abandon();
      }
    } else if (phase == Phase.LOGGING) {
      if (!isDriving || now.nowNs - staleNs > FRESH_NS) {
        logs.stop();
        phase = Phase.IDLE;
      }
    } else if (isFree && isDriving && isStale && now.nowNs >= nextLogNs) {
      logs.start(Optional.of("change"));
      phase = Phase.LOGGING;
    } else {
      List<Path> waiting = logs.files();
      waitingLogs = waiting.size();
      if (isFree && isParked && !waiting.isEmpty()) {
        begin(waiting.get(0));
      }
    }
  }

  private void begin(Path log) throws IOException {
    ActiveMap.Active active = map.active().orElseThrow();
    MapProcess process =
        new MapProcess(
            folder.updates(),
            settings.toYaml(),
            List.of(
                "update",
                "--map=" + active.file().toAbsolutePath(),
                "--out=" + result(),
                log.toAbsolutePath().toString()));
    job = Optional.of(new Job(log, active.number(), process, follower.submit(process::await)));
    phase = Phase.LEARNING;
  }

  private void conclude(Job done, long nowNs) throws IOException, InterruptedException {
    Optional<String> failure = Futures.await(done.failure);
    if (failure.isPresent()) {
      // Only a refusal that names the log is the log's fault.
      if (!failure.get().startsWith(FileFaults.name(done.log.toAbsolutePath()))) {
        throw new IOException(failure.get());
      }
      report("refused: " + failure.get());
    } else if (!adopt(done.mapNumber)) {
      abandon();
      return;
    }
    if (map.active().orElseThrow().number() == done.mapNumber) {
      nextLogNs = nowNs + FRUITLESS_NS;
    }
    Files.deleteIfExists(done.log);
    Files.deleteIfExists(result());
    abandon();
  }

  /** Returns false if the map was changed meanwhile, which the result would undo. */
  private boolean adopt(int mapNumber) {
    synchronized (map) {
      ActiveMap.Active active = map.active().orElseThrow();
      if (active.number() != mapNumber) {
        return false;
      }
      if (MapFile.verify(result()).equals(active.id())) {
        report("there was nothing to learn");
      } else {
        new MapHistory(folder, map).install(result());
        report("the map was updated");
      }
      return true;
    }
  }

  private void abandon() {
    job.ifPresent(running -> running.process.kill());
    job = Optional.empty();
    logs.stop();
    phase = Phase.IDLE;
  }

  private Path result() {
    return folder.updates().resolve("next.nvmap").toAbsolutePath();
  }

  private void report(String text) {
    LOG.info("Update: {}", text);
    outcome = Optional.of(text);
  }
}

package nerfvio.drivers.fieldlog;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;

/**
 * The flight recorder. It always remembers the last 30 s, and between {@link #start} and {@link
 * #stop} it also writes everything. Its own threads encode, write and sync. Any thread may call it.
 * All stamps are the estimator's, so a replay sees no step of the wall clock.
 */
public final class FieldLog implements AutoCloseable {
  /** What happens when the encoder or the disk falls behind. */
  public enum Pace {
    /** Adding never waits. Frames are dropped first, and counted. */
    LIVE,
    /** For a replay that runs flat out: adding waits, and the files are the same every time. */
    REPLAY
  }

  /**
   * The log's state.
   *
   * @param file the file being written
   * @param dropped samples and poses for which the queue had no room
   */
  public record Report(Optional<Path> file, Optional<String> problem, long dropped) {}

  private static final long ENCODER_QUEUE_BYTES = 24_000_000;
  private static final long DISK_QUEUE_BYTES = 56_000_000;
  private static final long KEPT_FROM_FRAMES_BYTES = 4_000_000;
  private static final long MAX_WAIT_NS = 400_000_000;
  private static final long HARMLESS_BACKLOG_BYTES = 1_000_000;
  private static final long SMALL_TASK_BYTES = 512;
  private static final long TIMEOUT_MS = 10_000;
  private static final long SYNC_PERIOD_MS = 1_000;
  private static final long IDLE_MS = 250;

  private final Pace pace;
  private final LogFiles files;
  private final Worker syncing;
  private final Worker disk;
  private final Worker encoding;
  private final Encoder encoder;
  private final AtomicLong dropped = new AtomicLong();
  private boolean started;

  /** Touches the folder only when there is something to write. */
  public FieldLog(Path folder, LogSettings settings, LogContext context, Pace pace) {
    this.pace = pace;
    files = new LogFiles(folder, settings, context);
    boolean live = pace == Pace.LIVE;
    syncing = Worker.start(ThreadRole.LOG_SYNC, 0, SYNC_PERIOD_MS, live ? files::sync : () -> {});
    disk =
        Worker.start(
            ThreadRole.LOG_DISK, DISK_QUEUE_BYTES, IDLE_MS, live ? files::flush : () -> {});
    encoder = new Encoder(settings, context, disk, files);
    // A save that was put off must not wait for a camera that has stopped.
    encoding =
        Worker.start(
            ThreadRole.LOG_ENCODER,
            ENCODER_QUEUE_BYTES,
            IDLE_MS,
            live ? () -> encoder.saveRingIfDue(true) : () -> {});
  }

  /** The logs in a folder, oldest first. */
  public static List<Path> filesIn(Path folder) {
    try {
      return new LogFolder(folder, Long.MAX_VALUE).ownFiles();
    } catch (IOException error) {
      throw FileFaults.unreadable(folder, error);
    }
  }

  /** Whether any process is writing this log. */
  public static boolean isOpen(Path file) {
    return OpenLogMark.isOn(file);
  }

  public void add(SensorSample sample) {
    if (sample instanceof CameraFrame frame) {
      long depthBytes =
          frame.depth().map(depth -> (long) Float.BYTES * depth.depthM().length).orElse(0L);
      long queuedNs = System.nanoTime();
      enqueue(
          frame.image().pixels().length + depthBytes,
          KEPT_FROM_FRAMES_BYTES,
          () -> encodeUnlessLate(frame, queuedNs));
    } else {
      enqueue(SMALL_TASK_BYTES, 0, () -> encoder.add(sample));
    }
  }

  /** The poses of one instant, on the IMU's clock. */
  public void addPoses(PoseEstimate inOdom, Optional<PoseEstimate> inMap) {
    enqueue(SMALL_TASK_BYTES, 0, () -> encoder.addPoses(inOdom, inMap));
  }

  /** Logs the state if it or its reasons have changed, and else once a second. */
  public void addState(long stampNs, LocalizationState state, List<String> reasons) {
    enqueue(SMALL_TASK_BYTES, 0, () -> encoder.addState(stampNs, state, reasons));
  }

  /**
   * Saves the last 30 s as {@code nerfvio-NUMBER-KIND.mcap}, and gives that file to {@code onSaved}
   * on one of the log's threads.
   */
  public void saveLastMoments(IncidentKind kind, Consumer<Path> onSaved) {
    enqueue(SMALL_TASK_BYTES, 0, () -> encoder.saveRing(kind, onSaved));
  }

  /** Attaches these from now on. If they differ, a running log goes on in a new file. */
  public void changeMap(String settingsYaml, Optional<String> mapId) {
    encoding.addUnbounded(() -> encoder.changeMap(settingsYaml, mapId));
  }

  /**
   * Begins {@code nerfvio-NUMBER-NAME.mcap}. Waits for the disk, and throws {@link
   * BadInputException} if the file cannot be made.
   */
  public synchronized void start(String name) {
    require(name.matches("[^/\\p{Cc}]{1,100}"), "a log's name must be a plain file name");
    require(!started, "a log is running already; stop it first");
    started = switchLogging(true, () -> files.start(name));
    if (!started) {
      String problem = files.problem().orElse("the disk does not answer");
      switchLogging(false, this::stopFiles);
      throw new BadInputException(problem);
    }
  }

  /** Returns once the file is complete. Does nothing if no log is running. */
  public synchronized void stop() {
    started = false;
    require(switchLogging(false, this::stopFiles), "the disk does not answer");
  }

  public Report report() {
    return new Report(files.file(), files.problem(), dropped.get());
  }

  public List<ThreadWatch> watches() {
    return List.of(encoding.watch(), disk.watch(), syncing.watch());
  }

  /** Writes what is queued and completes the file. It gives up on a disk that hangs. */
  @Override
  public void close() {
    encoding.addUnbounded(() -> encoder.saveRingIfDue(true));
    encoding.finish(TIMEOUT_MS);
    disk.addUnbounded(files::stop);
    disk.finish(TIMEOUT_MS);
    syncing.finish(1);
  }

  private void enqueue(long bytes, long spareBytes, Runnable work) {
    if (!(pace == Pace.LIVE
        ? encoding.offer(bytes, spareBytes, work)
        : encoding.put(bytes, work))) {
      dropped.incrementAndGet();
    }
  }

  /**
   * An encoder that is short of processor time skips frames, since a kill would lose all that waits
   * for it.
   */
  private void encodeUnlessLate(CameraFrame frame, long queuedNs) {
    if (pace == Pace.LIVE
        && System.nanoTime() - queuedNs > MAX_WAIT_NS
        && encoding.queuedBytes() > HARMLESS_BACKLOG_BYTES) {
      dropped.incrementAndGet();
    } else {
      encoder.add(frame);
    }
  }

  private boolean stopFiles() {
    files.stop();
    return true;
  }

  /**
   * Sends the switch through both queues, so that it takes effect between the right two samples.
   */
  private boolean switchLogging(boolean on, BooleanSupplier onDisk) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    encoding.addUnbounded(
        () -> {
          encoder.setLogging(on);
          disk.addUnbounded(() -> done.complete(onDisk.getAsBoolean()));
        });
    return done.completeOnTimeout(false, TIMEOUT_MS, MILLISECONDS).join();
  }
}

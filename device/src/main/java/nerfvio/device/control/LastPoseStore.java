package nerfvio.device.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import nerfvio.device.control.LastPose.MapFrame;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.localization.RememberedView;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Saves the pose when the box comes to rest and when the run ends, and deletes it when the box
 * leaves. A stale pose would do harm, since a robot stops at the same spot in each of several like
 * rooms. The frame thread feeds it, its own thread touches the disk, and no fault of the disk ends
 * a run.
 */
public final class LastPoseStore implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LastPoseStore.class);

  // The box rests once it has stayed within these bounds for this long.
  private static final double REST_M = 0.01;
  private static final double REST_RAD = Math.toRadians(0.3);
  private static final long REST_NS = Nanos.ofSeconds(0.5);

  /** A saved pose is replaced, or deleted, when the box is so many times those bounds from it. */
  private static final double LEAVING_BOUNDS = 3;

  // To spare the flash, saves are this far apart on average, and so many may come at once.
  private static final long SAVE_PERIOD_NS = Nanos.ofSeconds(30);
  private static final int SAVE_BURST = 5;

  /** The light changes while a box is parked, so its view is saved again after this time. */
  private static final long REFRESH_NS = Nanos.ofSeconds(900);

  private static final long MAX_DEPTH_AGE_NS = Nanos.ofSeconds(0.15);
  private static final long TIMEOUT_S = 5;

  private final Optional<Path> file;
  private final Supplier<MapFrame> activeFrame;
  private final ExecutorService disk = ThreadRole.LAST_POSE.newExecutor();

  /** The change that waits for the disk. A newer one replaces it. */
  private final AtomicReference<@Nullable Runnable> pending = new AtomicReference<>();

  private @Nullable LastPose saved;
  private @Nullable Se3 odomFromSavedImu;
  private @Nullable LastPose latest;
  private @Nullable ProcessedFrame newest;
  private @Nullable CameraFrame depth;
  private @Nullable TimedPose resting;
  private long savedNs = Long.MIN_VALUE / 2;
  private long paidUntilNs = Long.MIN_VALUE / 2;
  private final AtomicLong saves = new AtomicLong();
  private volatile Optional<String> problem = Optional.empty();

  /**
   * @param folder empty for a run that remembers no pose
   */
  public LastPoseStore(Optional<StateFolder> folder, ActiveMap map) {
    this(folder.map(StateFolder::lastPose), () -> MapFrame.of(map));
  }

  LastPoseStore(Optional<Path> file, Supplier<MapFrame> activeFrame) {
    this.file = file;
    this.activeFrame = activeFrame;
  }

  /** Reads the pose that an earlier run has left in the active map. Call it before the run. */
  Optional<LastPose> recall() {
    try {
      saved = file.filter(Files::exists).map(LastPose::read).orElse(null);
    } catch (BadInputException unfit) {
      report("it is not used: " + unfit.getMessage());
      change(AtomicFile::remove);
    }
    return Optional.ofNullable(saved).filter(last -> last.map().isSameAs(activeFrame.get()));
  }

  @Override
  public void onEvent(RunEvent event) {
    if (file.isPresent() && event instanceof ProcessedFrame processed) {
      newest = processed;
      depth = processed.frame().depth().isPresent() ? processed.frame() : depth;
      update(processed.estimate());
    } else if (file.isPresent() && event instanceof RunEvent.MapRenamed renamed) {
      rename(pose -> pose.afterRename(renamed.oldName(), renamed.newName()));
    }
  }

  /** The command's thread calls this. It holds the lock for no work on the disk. */
  private synchronized void rename(UnaryOperator<LastPose> renaming) {
    latest = latest == null ? null : renaming.apply(latest);
    saved = saved == null ? null : renaming.apply(saved);
    disk.execute(
        () ->
            orReport(
                () ->
                    file.filter(Files::exists)
                        .ifPresent(path -> renaming.apply(LastPose.read(path)).write(path))));
  }

  private synchronized void update(FrameEstimate estimate) {
    boolean isLost = estimate.status().state() == LocalizationState.LOST;
    Se3 odomFromImu = estimate.odom().map(PoseEstimate::parentFromChild).orElse(null);
    odomFromSavedImu = odomFromSavedImu == null ? odomFromImu : odomFromSavedImu;
    if (isLost
        || (odomFromImu != null
            && odomFromSavedImu != null
            && !areNear(odomFromImu, odomFromSavedImu, LEAVING_BOUNDS))) {
      forget();
    }
    latest =
        estimate
            .map()
            .filter(any -> !isLost)
            .map(
                pose ->
                    new LastPose(
                        activeFrame.get(),
                        pose.parentFromChild(),
                        estimate.odom().orElseThrow().motion(),
                        Optional.empty()))
            .orElse(null);
    if (latest == null) {
      resting = null;
      return;
    }
    long stampNs = latest.motion().stampNs();
    if (resting == null || !areNear(resting.pose(), latest.mapFromImu(), 1)) {
      resting = new TimedPose(stampNs, latest.mapFromImu());
    } else if (stampNs - resting.stampNs() >= REST_NS
        && (!isSaved(latest) || stampNs - savedNs > REFRESH_NS)
        && paidUntilNs - stampNs < (SAVE_BURST - 1) * SAVE_PERIOD_NS) {
      paidUntilNs = Math.max(paidUntilNs, stampNs) + SAVE_PERIOD_NS;
      odomFromSavedImu = odomFromImu;
      savedNs = stampNs;
      save(latest);
    }
  }

  /** Deletes the saved pose, at which the box no longer is. Only the frame thread calls it. */
  synchronized void forget() {
    if (saved != null) {
      saved = null;
      change(AtomicFile::remove);
    }
  }

  /** Adds the status field {@code last_pose}, in a run that remembers its pose. */
  public void describe(ObjectNode status) {
    file.ifPresent(
        any ->
            status
                .putObject("last_pose")
                .put("saves", saves.get())
                .put("problem", problem.orElse(null)));
  }

  /** Saves the pose, and waits a little for the disk. The frame thread must have ended. */
  @Override
  public void close() {
    if (latest != null) {
      save(latest);
    }
    disk.shutdown();
    try {
      if (!disk.awaitTermination(TIMEOUT_S, TimeUnit.SECONDS)) {
        report("the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean isSaved(LastPose pose) {
    return saved != null
        && saved.map().isSameAs(pose.map())
        && areNear(saved.mapFromImu(), pose.mapFromImu(), LEAVING_BOUNDS);
  }

  private static boolean areNear(Se3 a, Se3 b, double bounds) {
    return a.distanceTo(b) < bounds * REST_M && a.angleToRad(b) < bounds * REST_RAD;
  }

  private void save(LastPose pose) {
    saved = pose;
    saves.incrementAndGet();
    ProcessedFrame seen = Objects.requireNonNull(newest);
    Optional<DepthImage> recentDepth =
        Optional.ofNullable(depth)
            .filter(frame -> seen.frame().stampNs() - frame.stampNs() < MAX_DEPTH_AGE_NS)
            .flatMap(CameraFrame::depth);
    change(
        target -> {
          // A view alone cannot show that a server has changed its map's origin.
          Optional<RememberedView> view =
              RememberedView.of(seen.frame().image(), recentDepth, seen.estimate())
                  .filter(any -> pose.map().isLocal());
          new LastPose(pose.map(), pose.mapFromImu(), pose.motion(), view).write(target);
          problem = Optional.empty();
        });
  }

  private void change(Consumer<Path> change) {
    if (pending.getAndSet(() -> file.ifPresent(change)) == null) {
      disk.execute(this::applyPending);
    }
  }

  private void applyPending() {
    Optional.ofNullable(pending.getAndSet(null)).ifPresent(this::orReport);
  }

  private void orReport(Runnable onDisk) {
    try {
      onDisk.run();
    } catch (BadInputException | UncheckedIOException failure) {
      report(String.valueOf(failure.getMessage()));
    }
  }

  private void report(String text) {
    if (!problem.equals(Optional.of(text))) {
      LOG.warn("Last pose: {}", text);
    }
    problem = Optional.of(text);
  }
}

package nerfvio.device.staleness;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.update.ViewChange;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares two verified frames a second with their renders. The frame thread only hands them over,
 * a thread of the lowest priority does the work, and any thread may ask.
 */
public final class ChangeMonitor implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeMonitor.class);
  private static final long PERIOD_NS = Nanos.ofSeconds(0.5);
  private static final long SPARING_PERIOD_NS = Nanos.ofSeconds(3);
  private static final long SUMMARY_PERIOD_NS = Nanos.ofSeconds(2);
  private static final long SAVE_PERIOD_NS = Nanos.ofSeconds(300);
  private static final long CLOSE_TIMEOUT_S = 5;

  /** The weight of the newest frame in {@link #recentShare}. */
  private static final double SMOOTHING = 0.3;

  private final Optional<Path> folder;

  private final Pace pace;
  private final ExecutorService thread = ThreadRole.CHANGES.newExecutor();
  private volatile Summary summary = Summary.of(MapChanges.NONE);
  private volatile double recentShare;

  // These belong to the frame thread.
  private Future<?> comparing = CompletableFuture.completedFuture(true);
  private @Nullable Camera camera;
  private boolean isLocalized;
  private long periodNs = PERIOD_NS;
  private long nextNs = Long.MIN_VALUE;

  // These belong to the monitor's thread.
  private ChangeRecord record = new ChangeRecord(Optional.empty(), "");
  private long summaryDueNs = Long.MIN_VALUE;
  private OptionalLong saveDueNs = OptionalLong.empty();

  private record Summary(MapChanges changes, double changedShare, double staleShare) {
    static Summary of(MapChanges changes) {
      return new Summary(changes, changes.changedShare(), changes.staleShare());
    }
  }

  /**
   * Starts with nothing known.
   *
   * @param folder empty for a run that remembers nothing
   */
  public ChangeMonitor(Optional<Path> folder, Pace pace) {
    this.folder = folder;

    this.pace = pace;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof RunEvent.FrameEstimated frame) {
      isLocalized = frame.estimate().status().state() == LocalizationState.LOCALIZED;
    } else if (event instanceof RunEvent.LoadChanged load) {
      periodNs = load.isCpuShort() ? SPARING_PERIOD_NS : PERIOD_NS;
    } else if (event instanceof RunEvent.CalibrationUpdated updated) {
      camera = updated.calibration().camera();
    } else if (event instanceof RunEvent.MapChanged changed) {
      Optional<String> id = changed.map().id().get();
      thread.execute(() -> open(changed.map().name(), id));
    } else if (event instanceof RunEvent.MapRenamed renamed) {
      thread.execute(() -> fileOf(renamed.newName()).ifPresent(record::moveTo));
    } else if (event instanceof AcceptedFix fix && isLocalized && fix.frame().stampNs() >= nextNs) {
      offer(fix);
    }
  }

  /** What is known of the active map, at most a few seconds old. */
  public MapChanges changes() {
    return summary.changes;
  }

  /** The share of the cells that differed from the map in the last seconds' frames. */
  public double recentShare() {
    return recentShare;
  }

  public void describe(ObjectNode status) {
    Summary now = summary;
    status
        .putObject("staleness")
        .put("places", now.changes.places().size())
        .put("changed_share", Math.rint(1e3 * now.changedShare) / 1e3)
        .put("stale_share", Math.rint(1e3 * now.staleShare) / 1e3);
  }

  /** Saves what is new, and waits a little for the disk. The frame thread must have ended. */
  @Override
  public void close() {
    thread.execute(() -> record.save());
    thread.shutdown();
    try {
      if (!thread.awaitTermination(CLOSE_TIMEOUT_S, TimeUnit.SECONDS)) {
        LOG.warn("The map's changes are not saved: the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** One frame is in work at a time. A replay waits, so that it always stores the same bytes. */
  private void offer(AcceptedFix fix) {
    Camera lens = camera;
    MapMatch match = fix.match().orElse(null);
    if (lens == null || match == null) {
      return;
    }
    if (pace == Pace.LOCKSTEP) {
      nextNs = fix.frame().stampNs() + PERIOD_NS;
      CompletableFuture.runAsync(() -> compare(fix.frame(), lens, match), thread).join();
    } else if (comparing.isDone()) {
      nextNs = fix.frame().stampNs() + periodNs;
      comparing = thread.submit(() -> compare(fix.frame(), lens, match));
    }
  }

  private void compare(CameraFrame frame, Camera lens, MapMatch match) {
    long stampNs = frame.stampNs();
    ViewChange change = ViewChange.of(frame, lens, match.coarse());
    record.add(stampNs, change);
    double earlier = recentShare;
    recentShare = earlier + SMOOTHING * (change.changedShare() - earlier);
    if (stampNs >= summaryDueNs) {
      summaryDueNs = stampNs + SUMMARY_PERIOD_NS;
      summary = Summary.of(record.changes());
    }
    if (saveDueNs.isEmpty() || stampNs >= saveDueNs.getAsLong()) {
      saveDueNs.ifPresent(due -> record.save());
      saveDueNs = OptionalLong.of(stampNs + SAVE_PERIOD_NS);
    }
  }

  private void open(String name, Optional<String> id) {
    record.save();
    record = new ChangeRecord(id.flatMap(known -> fileOf(name)), id.orElse(""));
    recentShare = 0;
    summary = Summary.of(record.changes());
  }

  private Optional<Path> fileOf(String mapName) {
    return folder.map(path -> path.resolve(mapName + ".json"));
  }
}

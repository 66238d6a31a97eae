package nerfvio.device.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.CalibrationUpdated;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.report.CalibrationFigure;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.LearnedCalibration;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what a run learns of its rig for the next run. The frame thread feeds it, its own thread
 * touches the disk, and any thread may ask. No fault of the disk ends a run.
 */
public final class CalibrationStore implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CalibrationStore.class);

  /** The pause between saves doubles from the first to the last, to spare the flash. */
  private static final long FIRST_PAUSE_NS = Nanos.ofSeconds(30);

  private static final long LONGEST_PAUSE_NS = Nanos.ofSeconds(3600);
  private static final long TIMEOUT_S = 5;
  private static final String UNSAVED = "what was learned is not saved: ";

  private final Optional<StateFolder> folder;
  private final CalibrationRecall recall;
  private final ExecutorService disk = ThreadRole.CALIBRATION.newExecutor();
  private Optional<Path> file = Optional.empty();
  private Future<?> writing = CompletableFuture.completedFuture(true);
  private Optional<Calibration> unsaved = Optional.empty();
  private OptionalLong dueNs = OptionalLong.empty();
  private long pauseNs = FIRST_PAUSE_NS;
  private long newestNs;
  private boolean isEstimateHealthy;
  private boolean isRecalled;
  private volatile Optional<Calibration> known = Optional.empty();
  private volatile Optional<String> problem = Optional.empty();

  /**
   * @param folder empty for a run that remembers nothing
   */
  public CalibrationStore(
      Optional<StateFolder> folder, SensorSource source, FilterSettings filter) {

    this.folder = folder;
    recall = new CalibrationRecall(source, filter);
  }

  /**
   * Returns the calibration to start from; call it once the source is calibrated. What a field log
   * has recalled takes precedence over the state folder.
   */
  public StartingCalibration start() {
    StartingCalibration own = StartingCalibration.of(recall.source());
    file = folder.map(state -> state.calibration(recall.source().serial()));
    StartingCalibration start =
        file.filter(Files::exists)
            .flatMap(this::read)
            .filter(stored -> own.recalled().isEmpty())
            .map(recall::start)
            .orElse(own);
    synchronized (this) {
      isRecalled = start.recalled().isPresent();
      known = Optional.of(start.recalled().orElse(start.stated()));
    }
    return start;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      noteEstimate(frame.estimate());
    } else if (event instanceof CalibrationUpdated updated) {
      update(updated.calibration(), updated.hasDroppedRecalled());
    }
  }

  private void noteEstimate(FrameEstimate estimate) {
    isEstimateHealthy = estimate.odom().isPresent() && estimate.finding().isEmpty();
    estimate.odom().ifPresent(pose -> newestNs = pose.stampNs());
    if (estimate.finding().isPresent()) {
      unsaved = Optional.empty();
    }
  }

  private synchronized void update(Calibration now, boolean hasDroppedRecalled) {
    known = Optional.of(now);
    if (isRecalled && hasDroppedRecalled) {
      isRecalled = false;
      unsaved = Optional.empty();
      reportProblem(
          "the remembered calibration no longer fits the rig, which is being calibrated anew");
      file.ifPresent(stale -> writing = disk.submit(() -> delete(stale)));
    }
    if (!isEstimateHealthy || now.covariance().isEmpty()) {
      return;
    }
    unsaved = Optional.of(now);
    if (dueNs.isEmpty()) {
      dueNs = OptionalLong.of(newestNs + pauseNs);
    } else if (newestNs >= dueNs.getAsLong() && writing.isDone()) {
      pauseNs = Math.min(2 * pauseNs, LONGEST_PAUSE_NS);
      dueNs = OptionalLong.of(newestNs + pauseNs);
      save();
    }
  }

  /** Returns the latest calibration; empty until the source is calibrated. */
  public Optional<Calibration> known() {
    return known;
  }

  public synchronized void describe(ObjectNode status) {
    known.ifPresent(
        now -> {
          ObjectNode node =
              status
                  .putObject("calibration")
                  .put("recalled", isRecalled)
                  .put("problem", problem.orElse(null));
          CalibrationFigure.of(now).forEach(figure -> figure.describe(node));
        });
  }

  /** Saves what is new, and waits a little for the disk. The frame thread must have ended. */
  @Override
  public void close() {
    save();
    disk.shutdown();
    try {
      if (!disk.awaitTermination(TIMEOUT_S, TimeUnit.SECONDS)) {
        reportProblem(UNSAVED + "the disk does not answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private Optional<Calibration> read(Path stored) {
    try {
      Optional<LearnedCalibration> found = LearnedCalibration.read(stored);
      if (found.isEmpty()) {
        reportProblem(
            stored + " is of a newer release, so it is kept but not used; update nerfvio");
        file = Optional.empty();
      } else if (!recall.isLearnedFromBasis(found.get())) {
        throw FileFaults.bad(
            stored,
            "the stated calibration, its sigmas or the image size have changed since it was learned");
      }
      return found.map(LearnedCalibration::learned);
    } catch (BadInputException unfit) {
      reportProblem("the remembered calibration is dropped: " + unfit.getMessage());
      delete(stored);
      return Optional.empty();
    }
  }

  private void save() {
    unsaved.ifPresent(
        learned -> file.ifPresent(target -> writing = disk.submit(() -> write(learned, target))));
    unsaved = Optional.empty();
  }

  private void write(Calibration learned, Path target) {
    try {
      new LearnedCalibration(learned, recall.basis()).write(target);
      problem = problem.filter(text -> !text.startsWith(UNSAVED));
    } catch (BadInputException | UncheckedIOException failure) {
      reportProblem(UNSAVED + failure.getMessage());
    }
  }

  private void delete(Path stale) {
    try {
      Files.deleteIfExists(stale);
    } catch (IOException error) {
      LOG.warn("Calibration: {}", FileFaults.unwritable(stale, error));
    }
  }

  private void reportProblem(String text) {
    LOG.warn("Calibration: {}", text);
    problem = Optional.of(text);
  }
}

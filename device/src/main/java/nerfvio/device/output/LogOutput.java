package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.BecameLost;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.Started;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.drivers.fieldlog.FieldLog;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.drivers.fieldlog.LogContext;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Feeds the field log, which can begin only once the calibration is known. Any thread may call it.
 */
public final class LogOutput implements Output {
  private static final Logger LOG = LoggerFactory.getLogger(LogOutput.class);
  private static final String DEFAULT_NAME = "run";

  private final Path folder;
  private final LogSettings settings;
  private final Supplier<String> settingsYaml;
  private final Pace pace;
  private final boolean isLive;
  private final OutputTransform transform;
  private volatile Optional<FieldLog> log = Optional.empty();
  private volatile long newestStampNs;
  private Optional<MapIdentity> map = Optional.empty();
  private Optional<String> loggedMapId = Optional.empty();

  /**
   * Logs nothing yet.
   *
   * @param settingsYaml gives the settings in force, whose {@code map.path} follows a change of map
   */
  public LogOutput(
      Path folder,
      LogSettings settings,
      Supplier<String> settingsYaml,
      Pace pace,
      boolean isLive,
      OutputTransform transform) {
    this.folder = folder;
    this.settings = settings;
    this.settingsYaml = settingsYaml;
    this.pace = pace;
    this.isLive = isLive;
    this.transform = transform;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof SampleArrived arrived) {
      newestStampNs = arrived.sample().stampNs();
      log.ifPresent(open -> open.add(arrived.sample()));
    } else if (event instanceof FrameEstimated frame) {
      addPoses(frame.estimate());
      addState(frame.estimate());
    } else if (event instanceof BecameLost lost) {
      log.ifPresent(open -> open.addState(newestStampNs, LocalizationState.LOST, lost.reasons()));
    } else if (event instanceof MapChanged changed) {
      map = Optional.of(changed.map());
      nameMap();
    } else if (event instanceof AcceptedFix && loggedMapId.isEmpty()) {
      // A map server's id comes with its first answer.
      nameMap();
    } else if (event instanceof Started started) {
      open(started.calibration());
    }
  }

  /**
   * Starts to log if the settings say so. If the folder cannot be written, a live box goes on and a
   * replay fails.
   */
  private void open(StartingCalibration start) {
    LogContext context =
        new LogContext(
            start.stated(),
            start.recalled(),
            transform.baseFromImu(),
            settingsYaml.get(),
            Optional.empty());
    log =
        Optional.of(
            new FieldLog(
                folder,
                settings,
                context,
                pace == Pace.LOCKSTEP ? FieldLog.Pace.REPLAY : FieldLog.Pace.LIVE));
    try {
      settings.dir().ifPresent(unused -> start(Optional.empty()));
    } catch (BadInputException unwritable) {
      if (!isLive) {
        throw unwritable;
      }
      LOG.warn("No field log: {}", unwritable.getMessage());
    }
  }

  private void nameMap() {
    loggedMapId = map.flatMap(known -> known.id().get());
    log.ifPresent(open -> open.changeMap(settingsYaml.get(), loggedMapId));
  }

  /** Saves the last 30 s, if they are kept. {@code onSaved} gets the file on another thread. */
  public void saveLastMoments(IncidentKind kind, Consumer<Path> onSaved) {
    log.ifPresent(open -> open.saveLastMoments(kind, onSaved));
  }

  public void start(Optional<String> name) {
    log.orElseThrow(
            () -> new BadInputException("there is nothing to log until the camera has started"))
        .start(name.orElse(DEFAULT_NAME));
  }

  public void stop() {
    log.ifPresent(FieldLog::stop);
  }

  /** Returns the folder's logs, oldest first. */
  public List<Path> files() {
    return FieldLog.filesIn(folder);
  }

  public Path folder() {
    return folder;
  }

  private void addPoses(FrameEstimate estimate) {
    log.ifPresent(
        open ->
            estimate
                .odom()
                .ifPresent(
                    inOdom ->
                        open.addPoses(
                            transform.ofChild(inOdom), estimate.map().map(transform::ofChild))));
  }

  private void addState(FrameEstimate estimate) {
    long stampNs = estimate.odom().map(PoseEstimate::stampNs).orElse(newestStampNs);
    log.ifPresent(open -> open.addState(stampNs, estimate.publishedState(), estimate.reasons()));
  }

  @Override
  public void describe(ObjectNode status) {
    Optional<FieldLog.Report> report = log.map(FieldLog::report);
    status
        .putObject("log")
        .put(
            "file",
            report
                .flatMap(FieldLog.Report::file)
                .map(file -> String.valueOf(file.getFileName()))
                .orElse(null))
        .put("problem", report.flatMap(FieldLog.Report::problem).orElse(null))
        .put("dropped", report.map(FieldLog.Report::dropped).orElse(0L));
  }

  @Override
  public List<ThreadWatch> watches() {
    return log.map(FieldLog::watches).orElse(List.of());
  }

  @Override
  public void close() {
    log.ifPresent(FieldLog::close);
  }
}

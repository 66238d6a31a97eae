package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.BindException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.CalibrationStore;
import nerfvio.device.control.Commands;
import nerfvio.device.control.MapStore;
import nerfvio.device.control.StateFolder;
import nerfvio.device.control.Surveyor;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.learning.OnlineTrainer;
import nerfvio.device.learning.WeightsStore;
import nerfvio.device.output.LogOutput;
import nerfvio.device.output.MqttOutput;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.output.PoseFileOutput;
import nerfvio.device.output.ReplayVerdict;
import nerfvio.device.output.ReportOutput;
import nerfvio.device.output.StatsJson;
import nerfvio.device.page.Page;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.PoseSink;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.device.pipeline.WheeledSource;
import nerfvio.device.report.Report;
import nerfvio.device.settings.Settings;
import nerfvio.device.supervision.BoardMonitor;
import nerfvio.device.supervision.Health;
import nerfvio.device.supervision.Status;
import nerfvio.device.supervision.Supervisor;
import nerfvio.device.supervision.WheelStatus;
import nerfvio.device.survey.SurveyRecorder;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.realsense.RealSenseCamera;
import nerfvio.drivers.systemd.Notifier;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.odometry.EstimatorKind;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run, from a source to its outputs. Its constructor is where all its parts are joined. */
public final class Run implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Run.class);

  private final Settings settings;
  private final RunOptions options;
  private final Optional<RealSenseCamera> camera;
  private final StateFolder state;
  private final OutputTransform outward;
  private final WheelInbox wheels = new WheelInbox();
  private final SensorSource source;
  private final PipelineControl steering = new PipelineControl();
  private final RunStats stats = new RunStats();
  private final WarmUp warmUp;
  private final Optional<OnlineTrainer> school;
  private final Pipeline pipeline;
  private final Status status;
  private final WheelStatus wheelStatus;
  private final CalibrationStore calibration;
  private final LogOutput log;
  private final Optional<PoseFileOutput> files;
  private final ReportOutput report;
  private final CommandDispatcher commands;
  private final Optional<Page> page;
  private final Supervisor supervisor;

  /** It hears only a replay. */
  private final ReplayVerdict verdict = new ReplayVerdict();

  /** In the order in which they get each result. */
  private final List<PoseSink> sinks = new ArrayList<>();

  private final Deque<Runnable> closers = new ArrayDeque<>();

  /** Reads the map and opens the outputs. The source stays the caller's to close. */
  public Run(SensorSource sensors, Settings settings, RunOptions options) {
    this.settings = settings;
    this.options = options;
    Pace pace = options.pace();
    source = new WheeledSource(sensors, wheels);
    camera = sensors instanceof RealSenseCamera live ? Optional.of(live) : Optional.empty();
    state = new StateFolder(settings.device().stateFolder());
    outward = new OutputTransform(settings.mount(), sensors::publishedStampNs);

    warmUp = new WarmUp(settings, pace == Pace.REAL_TIME ? settings.device().warmUpS() : 0);
    warmUp.includeOdometry();
    school =
        settings.estimator() == EstimatorKind.ADAPTIVE
            ? Optional.of(new OnlineTrainer(settings, pace, state.weights(), keepsState()))
            : Optional.empty();
    pipeline =
        new Pipeline(
            settings,
            pace,
            steering,
            stats,
            school.isPresent() ? school.get() : WeightsStore.fixed(settings));
    Health health = new Health(pipeline, camera.map(live -> live::status), Health.PATIENCE);
    status = new Status(pace, health, stats, source::skipped);
    wheelStatus = new WheelStatus(settings);
    status.addPart(wheelStatus::describe);
    school.ifPresent(open -> attach(open::describe, open::close));
    calibration =
        new CalibrationStore(
            Optional.of(state).filter(folder -> keepsState()), source, camera, settings.filter());
    attach(calibration::describe, calibration::close);

    try {
      ActiveMap map = openMap();
      log = openLog();
      files =
          options.folder().map(path -> new PoseFileOutput(path, map.isPresent(), pace, outward));
      files.ifPresent(open -> closers.push(open::close));
      report = new ReportOutput(map.isPresent());

      Surveyor surveyor = new Surveyor(state, map, new SurveyRecorder(sensors), settings.toYaml());
      attach(surveyor::describe, surveyor::close);
      MapStore maps = new MapStore(state, map, surveyor);
      commands =
          new CommandDispatcher(
              new Commands(map, steering, log, surveyor, maps, school, settings.mount()));
      closers.push(commands::close);

      Optional<MqttOutput> mqtt = openMqtt(commands);
      Supplier<Optional<String>> brokerProblem = () -> mqtt.flatMap(MqttOutput::problem);
      sinks.addAll(List.of(map.present(), surveyor.recorder()));
      mqtt.ifPresent(sinks::add);
      files.ifPresent(sinks::add);
      sinks.addAll(List.of(log, report, calibration, wheelStatus, status));
      if (camera.isEmpty()) {
        sinks.add(verdict);
        closers.push(verdict::close);
      }

      page =
          openPage(
              new Page.Parts(
                  sensors::calibration,
                  commands,
                  map,
                  maps,
                  log,
                  surveyor.recorder()::isRecording,
                  now ->
                      Doctor.examineRun(
                          settings, camera.map(RealSenseCamera::probe), brokerProblem.get(), now)));
      supervisor = new Supervisor(status, health, new Notifier(System.getenv()), brokerProblem);
      closers.push(supervisor::close);
    } catch (RuntimeException failure) {
      close();
      throw failure;
    }
  }

  /** Before {@link #toEnd}: one more output. */
  public void addSink(PoseSink sink) {
    sinks.add(sink);
  }

  /** Runs until the source ends or {@link #stop} is called, and writes the files. */
  public ObjectNode toEnd() throws InterruptedException {
    warmUp.await();
    if (camera.map(RealSenseCamera::awaitFirstCamera).orElse(true)) {
      StartingCalibration start = calibration.start();
      log.open(start, camera.isPresent());
      pipeline.run(source, start, sinks);
    }
    // The silence from here on is no fault.
    supervisor.close();
    ObjectNode figures = StatsJson.of(stats.totals(), source.skipped());
    wheelStatus.describe(figures);
    calibration.describe(figures);
    school.ifPresent(open -> open.describe(figures));
    page.ifPresent(open -> open.describe(figures));
    if (files.isPresent()) {
      files.get().commit();
      Path folder = options.folder().orElseThrow();
      AtomicFile.writeText(folder.resolve("stats.json"), figures.toPrettyString() + "\n");
      report("Run").write(folder.resolve("report.html"));
    }
    verdict.requireFittingLens();
    return figures;
  }

  /** The report of a run that has ended. A caller that knows the truth may add it. */
  public Report report(String title) {
    Report drawn = report.report(title, stats.totals());
    return calibration.known().map(drawn::calibration).orElse(drawn);
  }

  /** Takes the commands that MQTT and the page take. */
  public CommandDispatcher commands() {
    return commands;
  }

  public Optional<String> pageUrl() {
    return page.map(Page::url);
  }

  /** Any thread may call it. */
  public void stop() {
    pipeline.stop();
    // Nothing else wakes a reader that waits for a camera.
    camera.ifPresent(RealSenseCamera::close);
  }

  /** Sends what is pending, and then the status {@code offline}. It may be called again. */
  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }

  /** A replay leaves no trace in a folder that nobody has named, unless a command asks for it. */
  private boolean keepsState() {
    return camera.isPresent() || settings.device().stateDir().isPresent();
  }

  private ActiveMap openMap() {
    Backends backends = new Backends(settings, options.pace());
    attach(backends::describe, backends::close);
    ActiveMap map =
        new ActiveMap(
            state,
            settings.map().path(),
            keepsState(),
            steering,
            site -> {
              Locators.requireFit(site, settings.map().matcher());
              warmUp.include(site);
              return backends.prepare(site);
            });
    map.onUntied(status::forgetMap);
    status.addPart(map::describe);
    if (settings.map().remote()) {
      RemoteMap remote = new RemoteMap(settings);
      attach(remote::describe, remote::close);
      map.useRemote(remote.loaded());
    } else {
      map.restore();
    }
    require(options.hintedMapFromImu().isEmpty() || map.isPresent(), "--initial-pose needs a map");
    options.hintedMapFromImu().ifPresent(steering::hint);
    return map;
  }

  private LogOutput openLog() {
    Path folder = settings.log().dir().orElse(state.logs());
    LogSettings logging =
        keepsState() || settings.log().dir().isPresent()
            ? settings.log()
            : settings.log().withoutRing();
    LogOutput output = new LogOutput(folder, logging, settings.toYaml(), options.pace(), outward);
    attach(output::describe, output::close);
    status.onBecomingLost(output::saveLastMoments);
    BoardMonitor board = new BoardMonitor(BoardMonitor.THERMAL_ZONES, folder);
    attach(board::describe, board::close);
    return output;
  }

  private Optional<MqttOutput> openMqtt(CommandDispatcher desk) {
    if (options.pace() != Pace.REAL_TIME && settings.mqtt().url().isEmpty()) {
      return Optional.empty();
    }
    MqttOutput mqtt =
        new MqttOutput(
            settings.mqtt(), settings.device().topics(), options.pace(), outward, desk, wheels);
    attach(mqtt::describe, mqtt::close);
    status.addListener(mqtt::publishStatus);
    return Optional.of(mqtt);
  }

  /** A live box gives poses even if its page cannot be served. */
  private Optional<Page> openPage(Page.Parts parts) {
    if (settings.http().port().isEmpty()) {
      return Optional.empty();
    }
    try {
      Page open = new Page(settings, parts);
      closers.push(open::close);
      sinks.add(open);
      status.addListener(open::acceptStatus);
      return Optional.of(open);
    } catch (BadInputException fault) {
      if (camera.isEmpty() || !(fault.getCause() instanceof BindException)) {
        throw fault;
      }
      LOG.warn("No page: {}", fault.getMessage());
      return Optional.empty();
    }
  }

  private void attach(Consumer<ObjectNode> statusPart, Runnable closer) {
    status.addPart(statusPart);
    closers.push(closer);
  }
}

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
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Commands;
import nerfvio.device.control.MapShelf;
import nerfvio.device.control.StateFolder;
import nerfvio.device.control.Surveyor;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.learning.LiveSchool;
import nerfvio.device.output.LogOutput;
import nerfvio.device.output.MqttOutput;
import nerfvio.device.output.Outward;
import nerfvio.device.output.PoseFileOutput;
import nerfvio.device.output.ReplayVerdict;
import nerfvio.device.output.ReportOutput;
import nerfvio.device.output.StatsJson;
import nerfvio.device.page.Page;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PoseSink;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Steering;
import nerfvio.device.pipeline.WheeledSource;
import nerfvio.device.report.Report;
import nerfvio.device.settings.Settings;
import nerfvio.device.supervision.Board;
import nerfvio.device.supervision.Health;
import nerfvio.device.supervision.Status;
import nerfvio.device.supervision.Supervisor;
import nerfvio.device.supervision.WheelStatus;
import nerfvio.device.survey.SurveyRecorder;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.mqtt.CommandDesk;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.realsense.RealSenseCamera;
import nerfvio.drivers.systemd.Notifier;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.odometry.EstimatorKind;
import nerfvio.models.adaptive.WeightsFile;
import nerfvio.models.map.SiteMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run, from a source to its outputs. */
public final class Run implements AutoCloseable {

  private static final Logger LOG = LoggerFactory.getLogger(Run.class);

  private final SensorSource source;
  private final WarmUp warmUp;
  private final Optional<RealSenseCamera> camera;
  private final Optional<Path> folder;
  private final RunStats stats = new RunStats();
  private final WheelStatus wheelStatus;
  private final Optional<LiveSchool> school;
  private final Pipeline pipeline;
  private final LogOutput log;
  private final Optional<PoseFileOutput> files;
  private final ReportOutput report;
  private final Supervisor supervisor;
  private final CommandDesk commands;
  private final Optional<Page> page;
  private final List<PoseSink> sinks = new ArrayList<>();
  private final Deque<Runnable> closers = new ArrayDeque<>();

  /** Reads the map and opens the outputs. The source stays the caller's to close. */
  public Run(SensorSource source, Settings settings, RunOptions options) {
    WheelInbox wheels = new WheelInbox();
    this.source = new WheeledSource(source, wheels);
    camera = source instanceof RealSenseCamera live ? Optional.of(live) : Optional.empty();
    folder = options.folder();
    Pace pace = options.pace();
    warmUp = new WarmUp(settings, pace == Pace.REAL_TIME ? settings.device().warmUpS() : 0);
    warmUp.includeOdometry();
    Steering steering = new Steering();
    StateFolder state = new StateFolder(settings.device().stateFolder());
    // A replay leaves no trace in a folder that nobody has named, unless a command asks for it.
    boolean keepsState = camera.isPresent() || settings.device().stateDir().isPresent();
    school =
        settings.estimator() == EstimatorKind.ADAPTIVE
            ? Optional.of(new LiveSchool(settings, pace, state.weights(), keepsState))
            : Optional.empty();
    pipeline =
        new Pipeline(
            settings,
            pace,
            steering,
            stats,
            school.isPresent() ? school.get() : WeightsFile::shipped);
    Health health = new Health(pipeline, camera.map(live -> live::status), Health.PATIENCE);
    Status status = new Status(pace, health, stats, this.source::skipped);
    wheelStatus = new WheelStatus(settings);
    status.addPart(wheelStatus::describe);
    Outward outward = new Outward(settings.mount(), source::publishedStampNs);
    school.ifPresent(open -> closers.push(open::close));
    school.ifPresent(open -> status.addPart(open::describe));
    try {
      Backends backends = new Backends(settings, pace);
      closers.push(backends::close);
      status.addPart(backends::describe);
      ActiveMap map =
          new ActiveMap(
              state,
              settings.map().path(),
              keepsState,
              steering,
              site -> prepare(site, backends, settings));
      map.onUntied(status::forgetMap);
      status.addPart(map::describe);
      if (settings.map().remote()) {
        RemoteMap remote = new RemoteMap(settings);
        closers.push(remote::close);
        status.addPart(remote::describe);
        map.useRemote(remote.loaded());
      } else {
        map.restore();
      }

      require(
          options.hintedMapFromImu().isEmpty() || map.isPresent(), "--initial-pose needs a map");
      options.hintedMapFromImu().ifPresent(steering::hint);

      Path logs = settings.log().dir().orElse(state.logs());
      LogSettings logging =
          keepsState || settings.log().dir().isPresent()
              ? settings.log()
              : settings.log().withoutRing();
      log = new LogOutput(logs, logging, settings.toYaml(), pace, outward);
      closers.push(log::close);
      status.addPart(log::describe);
      status.onBecomingLost(log::saveLastMoments);
      Board board = new Board(Board.THERMAL_ZONES, logs);
      closers.push(board::close);
      status.addPart(board::describe);

      files = folder.map(path -> new PoseFileOutput(path, map.isPresent(), pace, outward));
      files.ifPresent(open -> closers.push(open::close));
      report = new ReportOutput(map.isPresent());
      Surveyor surveyor = new Surveyor(state, map, new SurveyRecorder(source), settings.toYaml());
      closers.push(surveyor::close);
      status.addPart(surveyor::describe);
      sinks.addAll(List.of(map.present(), surveyor.recorder()));
      MapShelf maps = new MapShelf(state, map, surveyor);
      commands =
          new CommandDesk(
              new Commands(map, steering, log, surveyor, maps, school, settings.mount()));
      closers.push(commands::close);
      Optional<MqttOutput> mqtt =
          pace == Pace.REAL_TIME || settings.mqtt().url().isPresent()
              ? Optional.of(
                  new MqttOutput(
                      settings.mqtt(), settings.device().topics(), pace, outward, commands, wheels))
              : Optional.empty();
      mqtt.ifPresent(link -> connect(link, status));
      files.ifPresent(sinks::add);
      sinks.addAll(List.of(log, report, wheelStatus, status));
      if (camera.isEmpty()) {
        ReplayVerdict verdict = new ReplayVerdict();
        sinks.add(verdict);
        closers.push(verdict::close);
      }
      Supplier<Optional<String>> brokerProblem = () -> mqtt.flatMap(MqttOutput::problem);
      page =
          openPage(
              settings,
              new Page.Parts(
                  source::calibration,
                  commands,
                  map,
                  maps,
                  log,
                  surveyor.recorder()::isRecording,
                  now ->
                      Doctor.examineRun(
                          settings, camera.map(RealSenseCamera::probe), brokerProblem.get(), now)));
      page.ifPresent(open -> connect(open, status));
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
      log.open(source.calibration(), camera.isPresent());
      pipeline.run(source, sinks);
    }
    // The silence from here on is no fault.
    supervisor.close();
    ObjectNode figures = StatsJson.of(stats.totals(), source.skipped());
    wheelStatus.describe(figures);
    school.ifPresent(open -> open.describe(figures));
    page.ifPresent(open -> open.describe(figures));
    if (files.isPresent()) {
      files.get().commit();
      AtomicFile.writeText(
          folder.orElseThrow().resolve("stats.json"), figures.toPrettyString() + "\n");
      report("Run").write(folder.orElseThrow().resolve("report.html"));
    }
    return figures;
  }

  /** The report of a run that has ended. A caller that knows the truth may add it. */
  public Report report(String title) {
    return report.report(title, stats.totals());
  }

  /** Takes the commands that MQTT and the page take. */
  public CommandDesk commands() {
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

  @Override
  public void close() {
    closeOutputs();
  }

  /** Sends what is pending, and then the status {@code offline}. */
  public void closeOutputs() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }

  /** A live box gives poses even if its page cannot be served. */
  private Optional<Page> openPage(Settings settings, Page.Parts parts) {
    try {
      return settings.http().port().map(port -> new Page(settings, parts));
    } catch (BadInputException fault) {
      if (camera.isEmpty() || !(fault.getCause() instanceof BindException)) {
        throw fault;
      }
      LOG.warn("No page: {}", fault.getMessage());
      return Optional.empty();
    }
  }

  private void connect(Page open, Status status) {
    closers.push(open::close);
    sinks.add(open);
    status.addListener(open::acceptStatus);
  }

  private void connect(MqttOutput mqtt, Status status) {
    closers.push(mqtt::close);
    sinks.add(mqtt);
    status.addPart(mqtt::describe);
    status.addListener(mqtt::publishStatus);
  }

  private Function<Camera, FixSource> prepare(SiteMap site, Backends backends, Settings settings) {

    Locators.requireFit(site, settings.map().matcher());
    warmUp.include(site);
    return backends.prepare(site);
  }
}

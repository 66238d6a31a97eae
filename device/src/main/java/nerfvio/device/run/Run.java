package nerfvio.device.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.device.control.CalibrationStore;
import nerfvio.device.output.QueueDrops;
import nerfvio.device.output.ReplayDiagnosis;
import nerfvio.device.output.StatsJson;
import nerfvio.device.page.Page;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.report.Report;
import nerfvio.device.settings.Settings;
import nerfvio.device.supervision.BoardMonitor;
import nerfvio.device.supervision.Health;
import nerfvio.device.supervision.Status;
import nerfvio.device.supervision.Supervisor;
import nerfvio.device.supervision.WheelStatus;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.systemd.Notifier;

/**
 * One run, from a source to its outputs. Each part gets what it depends on as constructor
 * arguments. {@link #subscribers} states the order of events, and {@link #statusFields} the order
 * of the status message.
 */
public final class Run implements AutoCloseable {
  private final RunContext context;
  private final RunStats stats = new RunStats();
  private final WarmUp warmUp;
  private final EstimatorSession estimator;
  private final Pipeline pipeline;
  private final WheelStatus wheelStatus;
  private final CalibrationStore calibration;
  private final RunMap map;
  private final Controls controls;
  private final BoardMonitor board;
  private final Outputs outputs;
  private final Optional<ReplayDiagnosis> diagnosis;
  private final Supervisor supervisor;

  /**
   * Reads the map and opens the outputs. If that fails, it closes what it has opened. The caller
   * closes the source.
   *
   * @param observers get each event after the run's own subscribers
   */
  public Run(SensorSource source, Settings settings, RunOptions options, Subscriber... observers) {
    context = new RunContext(source, settings, options);
    Resources resources = context.resources();
    Pace pace = options.pace();
    try {
      warmUp = new WarmUp(settings, pace == Pace.REAL_TIME ? settings.device().warmUpS() : 0);
      warmUp.includeOdometry();
      estimator = resources.own(openEstimator(context), EstimatorSession::close);
      pipeline = new Pipeline(settings, pace, context.control(), stats, estimator.method());
      wheelStatus = new WheelStatus(settings);
      calibration = resources.own(newCalibrationStore(context), CalibrationStore::close);
      map = new RunMap(context, warmUp);
      controls = Controls.open(context, map.active(), estimator);
      board =
          resources.own(
              new BoardMonitor(BoardMonitor.THERMAL_ZONES, controls.log().folder()),
              BoardMonitor::close);
      outputs = new Outputs(context, controls);
      diagnosis =
          source.isLive()
              ? Optional.empty()
              : Optional.of(resources.own(new ReplayDiagnosis(), ReplayDiagnosis::close));
      supervisor = resources.own(startSupervision(List.of(observers)), Supervisor::close);
    } catch (RuntimeException failure) {
      resources.close();
      throw failure;
    }
  }

  /** Runs until the source ends or {@link #stop} is called, and writes the files. */
  public ObjectNode toEnd() throws InterruptedException {
    warmUp.await();
    if (context.source().awaitCalibration()) {
      pipeline.run(context.source(), context.wheels(), calibration.start(), context.events());
    }
    // The supervisor would take the silence after the last frame for a fault.
    supervisor.close();
    ObjectNode figures = figures();
    if (outputs.files().isPresent()) {
      outputs.files().get().commit();
      Path folder = context.options().folder().orElseThrow();
      AtomicFile.writeText(folder.resolve("stats.json"), figures.toPrettyString() + "\n");
      report("Run").write(folder.resolve("report.html"));
    }
    diagnosis.ifPresent(ReplayDiagnosis::requireFittingLens);
    return figures;
  }

  /** Returns the report of a run that has ended. A caller may add the ground truth to it. */
  public Report report(String title) {
    Report report = outputs.report().report(title, stats.totals());
    return calibration.known().map(report::calibration).orElse(report);
  }

  /** Returns the dispatcher to which MQTT and the page send their commands. */
  public CommandDispatcher commands() {
    return controls.commands();
  }

  public Optional<String> pageUrl() {
    return outputs.page().map(Page::url);
  }

  /** Makes {@link #toEnd} return. Any thread may call it. */
  public void stop() {
    pipeline.stop();
    context.source().interrupt();
  }

  /** Sends what is pending, and then the status {@code offline}. It may be called again. */
  @Override
  public void close() {
    context.resources().close();
  }

  /** Connects the subscribers, and then starts the first publisher, which is the status thread. */
  private Supervisor startSupervision(List<Subscriber> observers) {
    Health health = new Health(pipeline, context.source(), Health.STALL_TIMEOUT);
    Status status =
        new Status(
            context.pace(),
            health,
            stats,
            context::skippedSamples,
            this::statusFields,
            context.events());
    context.events().connect(subscribers(status, observers));
    return new Supervisor(status, health, new Notifier(System.getenv()), outputs::brokerProblem);
  }

  /** Returns the subscribers in the order in which they get each event. */
  private List<Subscriber> subscribers(Status status, List<Subscriber> observers) {
    // A command that answers a published pose must find that pose, so it is noted first.
    List<Subscriber> inOrder = new ArrayList<>(List.of(map.active().currentPose()));
    inOrder.addAll(outputs.all());
    // The status reads the others, and on becoming lost has the log saved up to this frame.
    inOrder.addAll(
        List.of(controls.log(), controls.surveyor().recorder(), calibration, wheelStatus, status));
    // The diagnosis may end the run by throwing, after the others have had the event.
    diagnosis.ifPresent(inOrder::add);
    inOrder.addAll(observers);
    return inOrder;
  }

  /** Adds the parts' fields to a status message, in the order in which users see them. */
  private void statusFields(ObjectNode status) {
    wheelStatus.describe(status);
    estimator.describe(status);
    calibration.describe(status);
    map.describe(status);
    controls.log().describe(status);
    board.describe(status);
    controls.surveyor().describe(status);
    outputs.describe(status);
    QueueDrops.put(status, "samples", pipeline.droppedSamples());
    QueueDrops.put(status, "wheel_samples", wheelStatus.droppedSamples());
  }

  /** Returns the contents of stats.json. */
  private ObjectNode figures() {
    ObjectNode figures = StatsJson.of(stats.totals(), context.skippedSamples());
    wheelStatus.describe(figures);
    calibration.describe(figures);
    estimator.describe(figures);
    outputs.page().ifPresent(page -> page.addFigures(figures));
    return figures;
  }

  private static EstimatorSession openEstimator(RunContext run) {
    return Estimators.plugin(run.settings())
        .open(
            run.settings(),
            run.pace() == Pace.REAL_TIME,
            run.keepsState() ? Optional.of(run.stateFolder().path()) : Optional.empty());
  }

  private static CalibrationStore newCalibrationStore(RunContext run) {
    return new CalibrationStore(
        run.keepsState() ? Optional.of(run.stateFolder()) : Optional.empty(),
        run.source(),
        run.settings().filter());
  }
}

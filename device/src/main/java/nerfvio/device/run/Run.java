package nerfvio.device.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.admin.Administration;
import nerfvio.device.output.ReplayDiagnosis;
import nerfvio.device.page.Page;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.report.Report;
import nerfvio.device.settings.Settings;
import nerfvio.device.supervision.Health;
import nerfvio.device.supervision.Status;
import nerfvio.device.supervision.Supervisor;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.systemd.Notifier;

/** The life of one run: it opens the {@link RunParts}, runs the source to its end, and closes. */
public final class Run implements AutoCloseable {
  private final RunContext context;
  private final WarmUp warmUp;
  private final RunParts parts;
  private final Supervisor supervisor;

  /**
   * Reads the map and opens the outputs. If that fails, it closes what it has opened. The caller
   * closes the source.
   *
   * @param observers get each event after the run's own subscribers
   */
  public Run(SensorSource source, Settings settings, RunOptions options, Subscriber... observers) {
    this(source, Administration.fixed(settings), options, observers);
  }

  /** The same for a box whose settings commands may change. The caller closes {@code admin}. */
  public Run(
      SensorSource source, Administration admin, RunOptions options, Subscriber... observers) {
    Settings settings = admin.settings();
    context = new RunContext(source, settings, admin, options);
    try {
      warmUp =
          new WarmUp(settings, options.pace() == Pace.REAL_TIME ? settings.device().warmUpS() : 0);
      warmUp.includeOdometry();
      parts = RunParts.open(context, warmUp);
      supervisor =
          context.resources().own(supervise(context, parts, List.of(observers)), Supervisor::close);
    } catch (RuntimeException failure) {
      context.resources().close();
      throw failure;
    }
    admin.watch(new VitalSigns(parts), this::stop);
  }

  /** Runs until the source ends or {@link #stop} is called, and writes the files. */
  public ObjectNode toEnd() throws InterruptedException {
    warmUp.await();
    try {
      if (context.source().awaitCalibration()) {
        parts
            .pipeline()
            .run(context.source(), context.wheels(), parts.calibration().start(), context.events());
      }
    } catch (RuntimeException failure) {
      parts.controls().incidents().noteFailure(failure);
      throw failure;
    }
    context.admin().restartReason().ifPresent(parts.controls().incidents()::noteOrderedRestart);
    // The supervisor would take the silence after the last frame for a fault.
    supervisor.close();
    ObjectNode figures = parts.figures(context.skippedSamples());
    if (parts.outputs().files().isPresent()) {
      parts.outputs().files().get().commit();
      Path folder = context.options().folder().orElseThrow();
      AtomicFile.writeText(folder.resolve("stats.json"), figures.toPrettyString() + "\n");
      report("Run").write(folder.resolve("report.html"));
    }
    parts.diagnosis().ifPresent(ReplayDiagnosis::requireFittingLens);
    return figures;
  }

  /** Returns the report of a run that has ended. A caller may add the ground truth to it. */
  public Report report(String title) {
    Report report = parts.outputs().report().report(title, parts.stats().totals());
    parts.subject().addTo(report);
    return parts.calibration().known().map(report::calibration).orElse(report);
  }

  /** Returns the dispatcher to which MQTT and the page send their commands. */
  public CommandDispatcher commands() {
    return parts.controls().commands();
  }

  public Optional<String> pageUrl() {
    return parts.outputs().page().map(Page::url);
  }

  /** Makes {@link #toEnd} return. Any thread may call it. */
  public void stop() {
    parts.pipeline().stop();
    context.source().interrupt();
  }

  /** Sends what is pending, and then the status {@code offline}. It may be called again. */
  @Override
  public void close() {
    context.resources().close();
  }

  /** Connects the subscribers, and then starts the first publisher, which is the status thread. */
  private static Supervisor supervise(
      RunContext context, RunParts parts, List<Subscriber> observers) {
    Health health =
        new Health(parts.pipeline(), context.source(), parts::watches, Health.STALL_TIMEOUT);
    Status status =
        new Status(
            context.pace(),
            health,
            parts.stats(),
            context::skippedSamples,
            parts::describe,
            context.events());
    context.events().connect(parts.subscribers(status, observers));
    return new Supervisor(
        status, health, new Notifier(System.getenv()), parts.outputs()::brokerProblem);
  }
}

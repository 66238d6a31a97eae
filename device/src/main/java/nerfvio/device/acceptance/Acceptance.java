package nerfvio.device.acceptance;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.stream.Stream;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.sensor.Nanos;

/**
 * Runs the odometry on a live camera through the {@link AcceptanceStep}s, and reports. The run has
 * a state folder and a broker of its own, so no robot hears it and the box remembers nothing of it.
 */
public final class Acceptance {
  /** Only these settings are used and reported. None holds a secret or an address. */
  private static final List<String> SECTIONS =
      List.of("compute", "estimator", "camera", "input.depth", "tracker", "filter");

  private static final long PATIENCE_NS = Nanos.ofSeconds(15);
  private static final ObjectMapper JSON =
      new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

  private final SensorSource camera;
  private final Settings settings;
  private final StepTimeline timeline;
  private final Heater heater = new Heater(Heater.CPU_CLOCK);
  private final ObjectNode report = JSON.createObjectNode();
  private volatile boolean isStopped;

  public Acceptance(SensorSource camera, Settings settings, double seconds) {
    this.camera = camera;
    this.settings = settings;
    timeline = new StepTimeline(seconds, settings.camera().fps(), camera::skipped);
  }

  /** Makes {@link #perform} end soon, with what it has measured. Any thread may call it. */
  public void stop() {
    isStopped = true;
  }

  /**
   * Returns the report, also if the camera fails or the test is stopped.
   *
   * @param user gets the instructions
   * @param results gets each verdict
   */
  public ObjectNode perform(String version, Consumer<String> user, Consumer<CheckResult> results)
      throws InterruptedException, IOException {
    report.put("version", version).put("cores", Runtime.getRuntime().availableProcessors());
    report.put("system", System.getProperty("os.version") + " " + System.getProperty("os.arch"));
    ArrayNode checks = report.putArray("checks");
    Consumer<CheckResult> noting = results.andThen(result -> add(checks, result));
    user.accept("Stand the camera on a marked spot, facing a lit and textured scene.");
    boolean streams = awaitStreaming();
    CameraProbe probe = camera.probe().orElseThrow();
    Optional<String> problem = streams ? runSteps(user) : Optional.of("the camera does not stream");

    Doctor.examineHardware(settings, probe, !isStopped, noting);
    Map<AcceptanceStep, StepFigures> steps = timeline.finished();
    List<CheckResult> verdicts = new ArrayList<>(Verdicts.of(steps, settings));
    verdicts.add(Verdicts.heat(heater.readings()));
    problem.ifPresent(
        why ->
            verdicts.add(CheckResult.fail("acceptance", "incomplete: " + why, "repeat the test")));
    verdicts.forEach(noting);

    ObjectNode figures = report.putObject("steps");
    steps.forEach((step, measured) -> figures.set(step.label(), JSON.valueToTree(measured)));
    report.set("heat", JSON.valueToTree(heater.readings()));
    report.set("settings", JSON.valueToTree(settings.valuesOf(SECTIONS)));
    return report;
  }

  private boolean awaitStreaming() throws InterruptedException {
    long startNs = System.nanoTime();
    while (camera.health().state() != SourceHealth.State.STREAMING) {
      if (isStopped || System.nanoTime() - startNs > PATIENCE_NS) {
        return false;
      }
      Thread.sleep(10);
    }
    return true;
  }

  /** Returns why the steps were not all finished. */
  private Optional<String> runSteps(Consumer<String> user)
      throws InterruptedException, IOException {
    Path state = Files.createTempDirectory("nerfvio-acceptance");
    Map<String, String> isolated = new HashMap<>(settings.valuesOf(SECTIONS));
    isolated.put("device.state_dir", state.toString());
    isolated.put("mqtt.listen_port", "0");
    try (Run run =
        new Run(camera, Settings.DEFAULT.with(isolated), RunOptions.of(Pace.REAL_TIME), timeline)) {
      FutureTask<ObjectNode> running = new FutureTask<>(run::toEnd);
      ThreadRole.FRAME.newThread(running).start();
      String detail;
      try (heater) {
        new StepGuide(timeline, heater, user, () -> isStopped || running.isDone()).lead();
        detail = camera.health().detail();
      } finally {
        run.stop();
      }
      report.set("run", running.get());
      return timeline.finished().size() == AcceptanceStep.values().length
          ? Optional.empty()
          : Optional.of(isStopped ? "it was stopped" : "the frames stopped; " + detail);
    } catch (ExecutionException failed) {
      return Optional.of("the run failed: " + failed.getCause());
    } finally {
      try (Stream<Path> files = Files.walk(state)) {
        files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
      }
    }
  }

  private static void add(ArrayNode checks, CheckResult result) {
    checks
        .addObject()
        .put("level", result.level().name().toLowerCase(Locale.ROOT))
        .put("subject", result.subject())
        .put("detail", result.detail());
  }
}

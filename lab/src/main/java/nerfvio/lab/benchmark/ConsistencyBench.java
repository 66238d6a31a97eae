package nerfvio.lab.benchmark;

import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import nerfvio.simulator.metrics.Consistency;
import org.jspecify.annotations.Nullable;

/** Whether the published covariances are as large as the errors, over many short simulated runs. */
public final class ConsistencyBench {
  private static final int RUN_S = 6;
  private static final int SURVEY_VIEWS = 60;

  private final Settings settings;
  private final Path map;
  private final PrintWriter progress;

  public ConsistencyBench(Settings settings, Path map, PrintWriter progress) {
    this.settings = settings;
    this.map = map;
    this.progress = progress;
  }

  /**
   * Each run starts at another moment of one long trip, with a calibration whose error is drawn
   * from {@link FactoryTolerances}. Returns a Markdown table.
   */
  public String run(int runs) throws InterruptedException {
    if (!Files.exists(map)) {
      Scenario lap = Scenario.of(Trip.SURVEY, 20).withMovingStart().withDownsampling(2);
      Mapping.buildFile(
          new Simulation(lap).surveyViews(SURVEY_VIEWS), map, settings.map(), progress);
    }
    Simulation trip =
        new Simulation(
            Scenario.of(Trip.REVISIT, runs * RUN_S).withMovingStart().withDownsampling(2));
    Trajectory truth = trip.truth();
    FixSource locator =
        Locators.source(
            MapFile.read(map),
            Backend.CPU,
            trip.calibration().camera(),
            settings.map().matcher(),
            settings);
    List<Score> alone = new ArrayList<>();
    List<Score> inMap = new ArrayList<>();
    List<Score> poorlyCalibrated = new ArrayList<>();
    for (int run = 0; run < runs; run++) {
      progress.println("Run " + (run + 1) + " of " + runs);
      List<SensorSample> samples = record(trip, run * RUN_S);
      SplittableRandom random = new SplittableRandom(run);
      Calibration stated = new FactoryTolerances(random, 1).misstated(trip.calibration());
      Calibration poor = new FactoryTolerances(random, 2).misstated(trip.calibration());
      List<PoseEstimate> odom = estimate(stated, samples, Optional.empty());
      alone.add(Score.of(trip, inOdom(truth, odom.get(0)), odom.subList(1, odom.size())));
      inMap.add(Score.of(trip, truth, estimate(stated, samples, Optional.of(locator))));
      poorlyCalibrated.add(Score.of(trip, truth, estimate(poor, samples, Optional.of(locator))));
    }
    return "| | Position NEES | Orientation NEES | Velocity NEES | Within 3σ |\n|---|---|---|---|---|\n"
        + row("No map", alone)
        + row("With the map", inMap)
        + row("The same, with twice the tolerances", poorlyCalibrated);
  }

  private record Score(Consistency poses, double velocityNees) {
    private static final long STEP_NS = 1_000_000;

    static Score of(Simulation trip, Trajectory truth, List<PoseEstimate> estimates) {
      return new Score(
          Consistency.of(truth, estimates),
          estimates.stream().mapToDouble(pose -> velocityNees(trip, pose)).average().orElseThrow());
    }

    private static double velocityNees(Simulation trip, PoseEstimate pose) {
      Se3 step =
          trip.mapFromImu(pose.stampNs() - STEP_NS / 2)
              .inverse()
              .times(trip.mapFromImu(pose.stampNs() + STEP_NS / 2));
      Vec3 error =
          Vec3.of(step.log(), 0)
              .times(1 / Nanos.toSeconds(STEP_NS))
              .minus(pose.linearVelocityMPerS());
      return error.dot(pose.twistCovariance().linear().solve(error));
    }
  }

  private static List<SensorSample> record(Simulation trip, int startS) {
    long endNs = Simulation.START_NS + Nanos.ofSeconds(startS + RUN_S);
    try (SensorSource source = trip.openAt(startS)) {
      return Stream.generate(source::next)
          .takeWhile(sample -> sample != null && sample.stampNs() < endNs)
          .toList();
    }
  }

  private List<PoseEstimate> estimate(
      Calibration calibration, List<SensorSample> samples, Optional<FixSource> locator)
      throws InterruptedException {
    List<PoseEstimate> poses = new ArrayList<>();
    PipelineControl control = new PipelineControl();
    locator.ifPresent(found -> control.useMap(new LoadedMap(map.toString(), camera -> found)));
    Subscriber sink =
        Subscriber.toEstimates(
            estimate ->
                (locator.isPresent() ? estimate.map() : estimate.odom()).ifPresent(poses::add));
    new Pipeline(
            settings,
            Pace.LOCKSTEP,
            control,
            new RunStats(),
            Estimators.plugin(settings).newMethod(settings))
        .run(new Recorded(calibration, samples.iterator()), List.of(sink));
    return poses;
  }

  /** Odometry chooses only its position and heading at the start; its tilt is an estimate. */
  private static Trajectory inOdom(Trajectory truth, PoseEstimate first) {
    Se3 start = truth.at(first.stampNs(), Nanos.ofSeconds(0.1)).orElseThrow();
    So3 turn = first.parentFromChild().rotation().times(start.rotation().inverse());
    So3 yaw = new So3(0, 0, turn.z(), turn.w());
    return truth.in(
        new Se3(yaw, first.parentFromChild().translation().minus(yaw.apply(start.translation()))));
  }

  private static String row(String name, List<Score> runs) {
    return String.format(
        Locale.ROOT,
        "| %s | %.2f | %.2f | %.2f | %.1f%% |\n",
        name,
        mean(runs, run -> run.poses.positionNees()),
        mean(runs, run -> run.poses.orientationNees()),
        mean(runs, Score::velocityNees),
        100 * mean(runs, run -> run.poses.withinThreeSigma()));
  }

  private static double mean(List<Score> runs, ToDoubleFunction<Score> figure) {
    return runs.stream().mapToDouble(figure).average().orElseThrow();
  }

  private record Recorded(Calibration calibration, Iterator<SensorSample> samples)
      implements SensorSource {
    @Override
    public @Nullable SensorSample next() {
      return samples.hasNext() ? samples.next() : null;
    }

    @Override
    public Map<String, Long> skipped() {
      return Map.of();
    }

    @Override
    public void close() {}
  }
}

package nerfvio.lab.benchmark;

import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.mapping.Origin;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;

/** A robot that laps the simulated room for a long time. Each row of its table is one period. */
public final class EnduranceBench {
  private static final int SURVEY_VIEWS = 44;
  private static final int DOWNSAMPLING = 2;
  private static final int PERIODS = 10;

  private final Simulation trip;
  private final int framesPerPeriod;
  private final PrintWriter table;
  private DoubleSummaryStatistics squaredErrorsM2 = new DoubleSummaryStatistics();
  private boolean hasMap;
  private @Nullable Se3 mapFromParent;
  private int frames;
  private int localized;
  private int wrong;
  private int resets;

  public EnduranceBench(double minutes, PrintWriter table) {
    trip = new Simulation(scenario(60 * minutes));
    framesPerPeriod = Math.max(1, trip.frameCount() / PERIODS);
    this.table = table;
  }

  /** Maps what the robot sees on one lap, with the true poses. */
  public static void buildMap(Path file, Settings settings, PrintWriter progress) {
    List<SurveyView> views =
        new Simulation(scenario(Simulation.ROBOT_LAP_S)).surveyViews(SURVEY_VIEWS);
    Mapping.buildFile(views, file, settings.map(), progress);
  }

  /** Without a map it evaluates odometry, started at the true first position and heading. */
  public void run(Settings settings) throws InterruptedException {
    hasMap = settings.map().path().isPresent();
    table.println(
        "| Minute | Localized, % | Wrong | Resets | RMS error, cm | Worst, cm | Heap, MB | Resident, MB |");
    table.println("|---|---|---|---|---|---|---|---|");
    try (SensorSource source = trip.openRepeatingLaps();
        Run run =
            new Run(
                source,
                settings,
                RunOptions.of(Pace.LOCKSTEP),
                Subscriber.toEstimates(this::accept))) {
      run.toEnd();
    }
  }

  private void accept(FrameEstimate estimate) {
    (hasMap ? estimate.map() : estimate.odom()).ifPresent(this::evaluate);
    if (++frames % framesPerPeriod == 0) {
      printRow();
      squaredErrorsM2 = new DoubleSummaryStatistics();
      localized = 0;
      wrong = 0;
    }
  }

  private void evaluate(PoseEstimate pose) {
    Se3 truth = trip.mapFromImu(pose.stampNs());
    if (mapFromParent == null) {
      mapFromParent =
          hasMap ? Se3.IDENTITY : new Origin(pose.parentFromChild(), truth, true).newFromOld();
    }
    double errorM = mapFromParent.times(pose.parentFromChild()).distanceTo(truth);
    squaredErrorsM2.accept(errorM * errorM);
    resets = pose.resetCounter();
    if (pose.state() == LocalizationState.LOCALIZED) {
      localized++;
      wrong += errorM > 0.1 || pose.parentFromChild().angleToRad(truth) > Math.toRadians(2) ? 1 : 0;
    }
  }

  private void printRow() {
    ManagementFactory.getMemoryMXBean().gc();
    table.printf(
        Locale.ROOT,
        "| %.1f | %.1f | %d | %d | %.2f | %.2f | %.0f | %.0f |%n",
        frames / (60.0 * Simulation.FRAME_HZ),
        100.0 * localized / framesPerPeriod,
        wrong,
        resets,
        100 * Math.sqrt(squaredErrorsM2.getAverage()),
        100 * Math.sqrt(squaredErrorsM2.getMax()),
        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1e6,
        ProcessMemory.residentMb());
    table.flush();
  }

  private static Scenario scenario(double seconds) {
    return Scenario.of(Trip.ROBOT, seconds).withMovingStart().withDownsampling(DOWNSAMPLING);
  }
}

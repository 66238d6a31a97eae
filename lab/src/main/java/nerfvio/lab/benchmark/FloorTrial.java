package nerfvio.lab.benchmark;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.run.Locators;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;
import nerfvio.simulator.FloorPlan;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** A simulated floor with half-size images: its survey, and a revisit compared with the truth. */
final class FloorTrial {
  private static final int TIMED_FIXES = 200;

  private final Simulation revisit;

  /**
   * The result of a run.
   *
   * @param localized the number of frames in that state
   * @param wrongRoom the number of localized frames that are more than a metre from the truth
   */
  record Outcome(long frames, long localized, long wrongRoom, double worstM, double frameCpuMs) {}

  FloorTrial(int rooms) {
    revisit = new Simulation(scenario(Trip.REVISIT, rooms));
  }

  /** Returns one view for each second of the survey, with true poses. */
  static List<SurveyView> survey(int rooms) {
    Scenario scenario = scenario(Trip.SURVEY, rooms);
    return new Simulation(scenario).surveyViews((int) scenario.seconds());
  }

  /** Starts a box with no hint in this room, counted from 0, and runs to the end of the floor. */
  Outcome run(Path map, int firstRoom, Settings settings) throws InterruptedException {
    DoubleSummaryStatistics errorsM = new DoubleSummaryStatistics();
    AtomicLong wrong = new AtomicLong();
    Subscriber evaluator =
        Subscriber.toEstimates(
            estimate ->
                estimate
                    .map()
                    .filter(pose -> pose.state() == LocalizationState.LOCALIZED)
                    .map(
                        pose ->
                            pose.parentFromChild().distanceTo(revisit.mapFromImu(pose.stampNs())))
                    .ifPresent(
                        errorM -> {
                          errorsM.accept(errorM);
                          wrong.addAndGet(errorM > 1 ? 1 : 0);
                        }));
    try (SensorSource source =
            revisit.openAt((int) (firstRoom * FloorPlan.secondsPerRoom(Trip.REVISIT)));
        Run run =
            new Run(
                source,
                settings.with(Map.of("map.path", map.toString())),
                RunOptions.of(Pace.LOCKSTEP),
                evaluator)) {
      ObjectNode figures = run.toEnd();
      return new Outcome(
          figures.path("frames").asLong(),
          errorsM.getCount(),
          wrong.get(),
          Math.max(0, errorsM.getMax()),
          figures.path("frame_cpu_ms").path("mean").asDouble());
    }
  }

  /**
   * Returns the mean CPU time of a fix from the true pose along the revisit, after the JIT's
   * warm-up.
   */
  double fixCpuMs(SiteMap map, Settings settings) {
    MapLocator locator = Locators.of(map, revisit.calibration().camera(), settings);
    List<FixRequest> requests =
        revisit.surveyViews(TIMED_FIXES).stream()
            .map(
                view ->
                    new FixRequest(
                        new CameraFrame(0, view.load().orElseThrow().image()),
                        FixRequest.Effort.TRACK,
                        Optional.of(view.mapFromCamera())))
            .toList();
    requests.forEach(locator::answer);
    long startNs = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    requests.forEach(locator::answer);
    return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - startNs)
        / 1e6
        / requests.size();
  }

  private static Scenario scenario(Trip trip, int rooms) {
    return Scenario.of(trip, rooms * FloorPlan.secondsPerRoom(trip))
        .withRooms(rooms)
        .withDownsampling(2);
  }
}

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
import nerfvio.simulator.Floor;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** A simulated floor at half size: its survey, and a revisit that is graded against the truth. */
final class FloorTrial {
  private static final int TIMED_FIXES = 200;

  private final Simulation revisit;

  /**
   * How a run went.
   *
   * @param localized frames in that state
   * @param wrongRoom those of them that are more than a metre from the truth
   */
  record Outcome(long frames, long localized, long wrongRoom, double worstM, double frameCpuMs) {}

  FloorTrial(int rooms) {
    revisit = new Simulation(scenario(Trip.REVISIT, rooms));
  }

  /** One view a second, with true poses. */
  static List<SurveyView> survey(int rooms) {
    Scenario scenario = scenario(Trip.SURVEY, rooms);
    return new Simulation(scenario).surveyViews((int) scenario.seconds());
  }

  /** Switches on in this room, counted from 0, with no hint, and goes on to the floor's end. */
  Outcome run(Path map, int firstRoom, Settings settings) throws InterruptedException {
    DoubleSummaryStatistics errorsM = new DoubleSummaryStatistics();
    AtomicLong wrong = new AtomicLong();
    Subscriber grader =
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
            revisit.openAt((int) (firstRoom * Floor.secondsPerRoom(Trip.REVISIT)));
        Run run =
            new Run(
                source,
                settings.with(Map.of("map.path", map.toString())),
                RunOptions.of(Pace.LOCKSTEP),
                grader)) {
      ObjectNode figures = run.toEnd();
      return new Outcome(
          figures.path("frames").asLong(),
          errorsM.getCount(),
          wrong.get(),
          Math.max(0, errorsM.getMax()),
          figures.path("frame_cpu_ms").path("mean").asDouble());
    }
  }

  /** The mean CPU time of a fix from the true pose, all along the revisit, once it is compiled. */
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
    return Scenario.of(trip, rooms * Floor.secondsPerRoom(trip))
        .withRooms(rooms)
        .withDownsampling(2);
  }
}

package nerfvio.lab.benchmark;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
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
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** A simulated floor with half-size images: its survey, and a revisit compared with the truth. */
final class FloorTrial {
  private static final int TIMED_REQUESTS = 150;

  private final int rooms;
  private final Simulation revisit;

  /**
   * The result of a run.
   *
   * @param localized the number of frames in that state
   * @param wrongRoom the number of localized frames that are more than a metre from the truth
   */
  record Outcome(long frames, long localized, long wrongRoom, double worstM, double frameCpuMs) {}

  FloorTrial(int rooms) {
    this.rooms = rooms;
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

  /** Returns requests along the revisit: fixes from the true pose, or searches with no hint. */
  List<Runnable> requests(SiteMap map, FixRequest.Effort effort, Settings settings) {
    MapLocator locator = Locators.of(map, revisit.calibration().camera(), settings);
    return revisit.surveyViews(TIMED_REQUESTS).stream()
        .map(
            view ->
                new FixRequest(
                    new CameraFrame(0, view.load().orElseThrow().image()),
                    effort,
                    Optional.of(view.mapFromCamera())
                        .filter(pose -> effort != FixRequest.Effort.SEARCH)))
        .<Runnable>map(request -> () -> locator.answer(request))
        .toList();
  }

  /**
   * Returns the peak resident memory of {@code nerfvio run} with default settings, on a revisit of
   * this duration. The revisit is recorded in the folder once, so that no simulator shares the
   * run's process.
   */
  double runMemoryMb(Path map, double seconds, Path folder)
      throws IOException, InterruptedException {
    Path trip = folder.resolve(rooms + "-rooms-revisit-" + Math.round(seconds) + "-s");
    if (!Files.exists(trip)) {
      Path unfinished = Files.createTempDirectory(folder, "unfinished-");
      Scenario scenario = Scenario.of(Trip.REVISIT, seconds).withRooms(rooms).withDownsampling(2);
      Files.move(SimulatedRecording.write(unfinished, scenario), trip);
    }
    return ProcessMemory.peakResidentMb(
        List.of("run", trip.toString(), "--map=" + map, "--out=" + trip.resolve("run")),
        trip.resolve("run.log"));
  }

  private static Scenario scenario(Trip trip, int rooms) {
    return Scenario.of(trip, rooms * FloorPlan.secondsPerRoom(trip))
        .withRooms(rooms)
        .withDownsampling(2);
  }
}

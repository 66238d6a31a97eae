package nerfvio.lab.benchmark;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixRequest.Effort;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.SiteMap;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** Times the stages one at a time, each on one thread, after the JIT has compiled them. */
public final class StageBench {
  private static final double TRIP_S = 6;
  private static final int SURVEY_VIEWS = 20;
  private static final int MAP_SAMPLES = 15;

  private final Settings settings;
  private final OdometryMethod method;
  private final Simulation trip =
      new Simulation(Scenario.of(Trip.SURVEY, TRIP_S).withMovingStart());
  private final Camera camera = trip.calibration().camera();
  private final List<CameraFrame> frames = new ArrayList<>();
  private final List<ImuSample> imu = new ArrayList<>();

  public StageBench(Settings settings) {
    this.settings = settings;
    method = Estimators.plugin(settings).newMethod(settings);
  }

  /** Returns a Markdown table. */
  public String run(PrintWriter progress) {
    progress.println("Simulating a trip");
    record();
    progress.println("Timing odometry");
    String odometry =
        Timings.row("Tracker, a frame", Timings.measure(this::track), Timings.NONE)
            + Timings.row(
                "Tracker and " + settings.estimator().name().toLowerCase(Locale.ROOT) + ", a frame",
                Timings.measure(this::estimate),
                Timings.NONE);
    SiteMap map =
        Mapping.build(
            trip.surveyViews(SURVEY_VIEWS),
            Optional.empty(),
            MapBuilder.Checkpoints.NONE,
            MapBuilder.Drafts.NONE,
            progress);
    progress.println("Timing the map");
    String mapRows = new MapBench(map, camera, requests(), settings).run();
    return Timings.HEADER + odometry + mapRows + "\n\n" + machine();
  }

  private void record() {
    try (SensorSource source = trip.open()) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        if (sample instanceof CameraFrame frame) {
          frames.add(frame);
        } else {
          imu.add((ImuSample) sample);
        }
      }
    }
  }

  private void track(Timings timings) {
    CornerTracker tracker = method.newTracker(camera, settings.tracker());
    So3 previous = truth(frames.get(0)).rotation();
    for (CameraFrame frame : frames) {
      So3 rotation = truth(frame).rotation().inverse().times(previous);
      timings.time(() -> tracker.track(frame.image(), rotation));
      previous = truth(frame).rotation();
    }
  }

  private void estimate(Timings timings) {
    Localizer localizer = new Localizer(trip.calibration(), settings.localizer(method));
    imu.forEach(localizer::addImu);
    frames.forEach(frame -> timings.time(() -> localizer.addFrame(frame)));
  }

  private List<FixRequest> requests() {
    return IntStream.range(0, MAP_SAMPLES)
        .mapToObj(i -> frames.get(i * frames.size() / MAP_SAMPLES))
        .map(frame -> new FixRequest(frame, Effort.TRACK, Optional.of(truth(frame))))
        .toList();
  }

  private Se3 truth(CameraFrame frame) {
    return trip.mapFromCamera(frame.stampNs() + trip.calibration().timeShiftNs());
  }

  private static String machine() {
    return "%s, %s cores, Java %s"
        .formatted(
            System.getProperty("os.arch"),
            Runtime.getRuntime().availableProcessors(),
            Runtime.version().feature());
  }
}

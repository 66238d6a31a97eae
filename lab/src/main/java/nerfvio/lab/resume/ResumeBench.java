package nerfvio.lab.resume;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.device.control.LastPose;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.CalibrationUpdated;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.localization.ExpectedPose;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.localization.RememberedView;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.lab.integrity.Footage;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * Replays a trip once, and notes what the box would remember at each frame. Then it starts the box
 * again at many frames: with the memory of the frame before, or with that of another place.
 */
public final class ResumeBench {
  private static final double NUDGE_M = 0.3;
  private static final double ELSEWHERE_M = 1.5;

  /** The memories of every so many frames are kept, for the restarts that follow a move. */
  private static final int KEPT_FRAMES = 6;

  /** A restart needs so much of the recording. */
  private static final double LEAST_S = 1;

  /** A pose belongs to a frame whose stamp is this near, on the IMU's clock. */
  private static final long SAME_FRAME_NS = Nanos.ofSeconds(0.015);

  private final Footage trip;
  private final Opener opener;
  private final SiteMap map;
  private final Settings settings;
  private final List<Moment> moments = new ArrayList<>();
  private final double everyS;
  private long firstFrameNs;
  private double cutDueS;
  private Optional<DepthImage> depth = Optional.empty();

  /** Opens a part of the trip, as {@code run --start --end} does. */
  @FunctionalInterface
  public interface Opener {
    SensorSource open(double fromS, double toS);
  }

  /** The trip is cut at {@code fromS}, and then every so many seconds. */
  public ResumeBench(
      Footage trip, Opener opener, SiteMap map, Settings settings, double fromS, double everyS) {
    cutDueS = fromS;
    this.everyS = everyS;
    this.opener = opener;
    this.trip = trip;
    this.map = map;
    this.settings = settings;
  }

  /** Runs the unbroken trip. */
  public void runThrough() throws InterruptedException {
    Subscriber notes =
        new Subscriber() {
          private Optional<Calibration> learned = Optional.empty();

          @Override
          public void onEvent(RunEvent event) {
            if (event instanceof CalibrationUpdated updated) {
              learned =
                  Optional.of(updated.calibration()).filter(now -> now.covariance().isPresent());
            } else if (event instanceof ProcessedFrame frame) {
              note(frame.frame(), frame.estimate(), learned);
            }
          }
        };
    try (SensorSource source = trip.open(0)) {
      newPipeline(newControl()).run(source, List.of(notes));
    }
  }

  /** Takes the IMU's poses from an earlier run of the unbroken trip, in a map whose z points up. */
  public void readThrough(List<PoseEstimate> poses) {
    NavigableMap<Long, PoseEstimate> byStamp = new TreeMap<>();
    poses.forEach(pose -> byStamp.put(pose.stampNs(), pose));
    try (SensorSource source = trip.open(0)) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        if (sample instanceof CameraFrame frame) {
          long stampNs = frame.stampNs() + source.calibration().timeShiftNs();
          Optional<PoseEstimate> pose =
              byStamp.subMap(stampNs - SAME_FRAME_NS, stampNs + SAME_FRAME_NS).values().stream()
                  .findFirst();
          LocalizationStatus status =
              pose.filter(known -> known.state() != LocalizationState.LOST).isPresent()
                  ? LocalizationStatus.UNRECOGNISED
                  : LocalizationStatus.CONTRADICTED;
          note(
              frame,
              new FrameEstimate(status, Optional.empty(), Optional.empty(), pose, pose, 0),
              Optional.empty());
        }
      }
    }
  }

  /** The numbers of the frames at which the box is restarted. It had a pose at the frame before. */
  public List<Integer> cuts() {
    double lastS = moments.get(moments.size() - 1).timeS() - LEAST_S;
    return IntStream.range(1, moments.size())
        .filter(i -> moments.get(i - 1).isCut() && moments.get(i - 1).memory().isPresent())
        .filter(i -> moments.get(i).timeS() <= lastS)
        .boxed()
        .toList();
  }

  /** Starts the box at a cut, for up to {@code limitS}. Empty if the trip has no such place. */
  public Optional<Restart> restart(int cut, Restart.Kind kind, double limitS)
      throws InterruptedException {
    Moment stopped = stop(cut, kind).orElse(null);
    if (stopped == null) {
      return Optional.empty();
    }
    PipelineControl control = newControl();
    Pipeline pipeline = newPipeline(control);
    RestartGrader grader = new RestartGrader(trip, limitS, pipeline::stop);
    Moment.Memory last = stopped.memory().orElseThrow();
    // A box that is moved is off for longer than its motion lasts.
    Optional<RememberedMotion> motion =
        Optional.of(last.motion()).filter(any -> kind == Restart.Kind.SAME);
    control.expect(
        List.of(
            new ExpectedPose(
                ExpectedPose.Source.LAST_POSE,
                last.mapFromImu(),
                motion,
                last.view().map(LastPose::asStored),
                grader::note)));
    EventBus events = new EventBus();
    events.connect(List.of(grader));
    double startS = moments.get(cut).timeS();
    try (SensorSource source =
        opener.open((moments.get(cut - 1).timeS() + startS) / 2, startS + limitS)) {
      pipeline.run(
          source,
          new WheelInbox(),
          new StartingCalibration(source.calibration(), last.learned()),
          events);
    }
    return Optional.of(grader.restart(kind, stopped.timeS(), startS));
  }

  private Optional<Moment> stop(int cut, Restart.Kind kind) {
    Moment here = moments.get(cut - 1);
    return switch (kind) {
      case SAME -> Optional.of(here);
      case NUDGED ->
          beyond(here, NUDGE_M)
              .min(Comparator.comparingDouble(other -> Math.abs(other.timeS() - here.timeS())));
      case LOOK_ALIKE ->
          beyond(here, ELSEWHERE_M)
              .min(
                  Comparator.comparingInt(
                      other -> other.look().differenceTo(moments.get(cut).look())));
    };
  }

  private Stream<Moment> beyond(Moment here, double distanceM) {
    Se3 mapFromImu = here.memory().orElseThrow().mapFromImu();
    return moments.stream()
        .filter(
            other ->
                other
                    .memory()
                    .filter(memory -> memory.mapFromImu().distanceTo(mapFromImu) >= distanceM)
                    .isPresent());
  }

  private void note(CameraFrame frame, FrameEstimate estimate, Optional<Calibration> learned) {
    firstFrameNs = moments.isEmpty() ? frame.stampNs() : firstFrameNs;
    double timeS = Nanos.toSeconds(frame.stampNs() - firstFrameNs);
    boolean isCut = timeS >= cutDueS;
    cutDueS += isCut ? everyS : 0;
    depth = frame.depth().isPresent() ? frame.depth() : depth;
    Optional<Moment.Memory> memory =
        estimate
            .map()
            .filter(any -> isCut || moments.size() % KEPT_FRAMES == 0)
            .filter(any -> estimate.status().state() != LocalizationState.LOST)
            .map(
                pose ->
                    new Moment.Memory(
                        pose.parentFromChild(),
                        estimate.odom().orElseThrow().motion(),
                        RememberedView.of(frame.image(), depth, estimate),
                        learned));
    moments.add(new Moment(timeS, isCut, new TinyView(frame.image()), memory));
  }

  private PipelineControl newControl() {
    PipelineControl control = new PipelineControl();
    control.useMap(
        new LoadedMap(
            "map",
            camera ->
                Locators.source(map, Backend.CPU, camera, settings.map().matcher(), settings)));
    return control;
  }

  private Pipeline newPipeline(PipelineControl control) {
    return new Pipeline(
        settings,
        Pace.LOCKSTEP,
        control,
        new RunStats(),
        Estimators.plugin(settings).newMethod(settings));
  }
}

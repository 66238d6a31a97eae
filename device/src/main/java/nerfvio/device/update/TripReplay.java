package nerfvio.device.update;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.slam.RefinedView;
import nerfvio.estimator.slam.SurveyFrame;

/**
 * Replays a trip in the surveyed tiles, and keeps evenly spaced frames whose poses were verified.
 * They get the calibration that the run had learned by its end.
 */
final class TripReplay implements Subscriber {
  /** The keyframes are matched again afterwards, so the replay only has to stay localized. */
  private static final double FIX_HZ = 2;

  private static final double SPACING_M = 0.3;

  /** A rotation counts as the distance by which it moves a point this far ahead. */
  private static final double LOOK_AHEAD_M = 1.5;

  /** A fault may be noticed late, so a pose counts only if the run stays in the map this long. */
  private static final long PROBATION_NS = Nanos.ofSeconds(1);

  /** A trip that is localized for less of its frames may have matched a look-alike of this site. */
  private static final double MIN_LOCALIZED_SHARE = 0.25;

  // Units of one model differ from their factory calibration by less than these.
  private static final double MAX_LENS_SHARE = 0.02;
  private static final double MAX_EXTRINSIC_RAD = Math.toRadians(1);

  private final NavigableMap<Long, SurveyFrame> frames = new TreeMap<>();
  private final boolean hasDepth;
  private final IntConsumer progress;
  private final List<Kept> kept = new ArrayList<>();
  private Calibration calibration;
  private int seen;
  private int localized;

  /** A frame, with the camera's pose and motion as the filter had them. */
  private record Kept(SurveyFrame frame, Se3 mapFromCamera, Vec3 rateRadPerS) {}

  private record StatedView(Kept kept, Camera camera) implements SurveyView {
    @Override
    public String name() {
      return Long.toString(kept.frame.stampNs());
    }

    @Override
    public Se3 mapFromCamera() {
      return kept.mapFromCamera;
    }

    @Override
    public boolean hasRange() {
      return kept.frame.hasDepth();
    }

    @Override
    public Optional<Pixels> load() {
      return kept.frame
          .image()
          .map(image -> new Pixels(image, kept.frame.depth(), Optional.empty()));
    }
  }

  private TripReplay(List<SurveyFrame> all, Calibration stated, DoubleConsumer progress) {
    all.forEach(frame -> frames.put(frame.stampNs(), frame));
    hasDepth = all.stream().anyMatch(SurveyFrame::hasDepth);
    calibration = stated;
    this.progress = count -> progress.accept(Math.min(1, count / (double) all.size()));
  }

  /** A trip of another site, or one whose calibration is wrong, is bad input. */
  static List<SurveyView> keyframes(
      SensorSource source,
      List<SurveyFrame> frames,
      Function<Camera, FixSource> survey,
      Settings settings,
      DoubleConsumer progress)
      throws InterruptedException {
    Calibration stated = source.calibration();
    TripReplay replay = new TripReplay(frames, stated, progress);
    PipelineControl control = new PipelineControl();
    control.useMap(new LoadedMap("survey", survey));
    Settings sparse = settings.with(Map.of("map.fix_hz", Double.toString(FIX_HZ)));
    new Pipeline(sparse, Pace.LOCKSTEP, control, new RunStats(), OdometryMethod.MSCKF)
        .run(source, List.of(replay));
    replay.requireThisSite();
    requireFit(stated, replay.calibration);
    return replay.kept.stream().map(replay::view).toList();
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof RunEvent.CalibrationUpdated updated) {
      calibration = updated.calibration();
    } else if (event instanceof ProcessedFrame processed) {
      progress.accept(++seen);
      note(processed.frame().stampNs(), processed.estimate());
    }
  }

  private void note(long stampNs, FrameEstimate estimate) {
    if (estimate.misconfiguration().isPresent()) {
      throw new BadInputException(estimate.misconfiguration().get());
    }
    LocalizationState state = estimate.status().state();
    if (state == LocalizationState.LOST || estimate.status() == LocalizationStatus.DISPUTED) {
      kept.removeIf(recent -> recent.frame.stampNs() > stampNs - PROBATION_NS);
    }
    if (state != LocalizationState.LOCALIZED || estimate.map().isEmpty()) {
      return;
    }
    localized++;
    PoseEstimate camera = estimate.map().get().forChild(calibration.imuFromCamera());
    SurveyFrame frame = frames.get(stampNs);
    if (frame != null && frame.hasDepth() == hasDepth && isNew(camera.parentFromChild())) {
      kept.add(new Kept(frame, camera.parentFromChild(), camera.angularVelocityRadPerS()));
    }
  }

  private boolean isNew(Se3 mapFromCamera) {
    return kept.stream()
        .map(Kept::mapFromCamera)
        .noneMatch(
            other ->
                other.distanceTo(mapFromCamera) < SPACING_M
                    && other.distanceTo(mapFromCamera)
                            + LOOK_AHEAD_M * other.angleToRad(mapFromCamera)
                        < SPACING_M);
  }

  private SurveyView view(Kept frame) {
    return new RefinedView(
        new StatedView(frame, calibration.camera()),
        calibration,
        new ShutterMotion(frame.rateRadPerS, Vec3.ZERO, Vec3.ZERO),
        PoseCovariance.ZERO);
  }

  private void requireThisSite() {
    require(
        localized > 0 && localized >= MIN_LOCALIZED_SHARE * seen,
        "only %d of its %d frames are localized in the survey: it is of another site, its calibration is wrong, or the site needs a new survey"
            .formatted(localized, seen));
  }

  /** The filter learns only a part of a large error, and the rest would bend what is learned. */
  private static void requireFit(Calibration stated, Calibration learned) {
    Camera a = stated.camera();
    Camera b = learned.camera();
    double focalShare = Math.max(Math.abs(b.fx() / a.fx() - 1), Math.abs(b.fy() / a.fy() - 1));
    double centrePx = Math.hypot(b.cx() - a.cx(), b.cy() - a.cy());
    double angleRad = stated.imuFromCamera().angleToRad(learned.imuFromCamera());
    require(
        focalShare < MAX_LENS_SHARE
            && centrePx < MAX_LENS_SHARE * a.fx()
            && angleRad < MAX_EXTRINSIC_RAD,
        String.format(
            Locale.ROOT,
            "its calibration is wrong, by at least %.1f%% in the focal length, %.0f px in the principal point and %.1f deg against the IMU; 'nerfvio calibrate' finds the right one",
            100 * focalShare,
            centrePx,
            Math.toDegrees(angleRad)));
  }
}

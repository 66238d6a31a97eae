package nerfvio.estimator.odometry;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.initialization.DynamicInitializer;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.initialization.KnownVelocity;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.initialization.StaticInitializer;
import nerfvio.estimator.initialization.TrackedFrame;
import nerfvio.estimator.initialization.WheelInitializer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/** Gathers frames until a static, dynamic or wheel-based initialization gives a first state. */
final class Initializer {
  private static final long ATTEMPT_INTERVAL_NS = Nanos.ofSeconds(0.09);

  /** With fewer tracked corners, the camera cannot initialize the estimator. */
  private static final int MIN_CORNERS = 20;

  private static final long DEPTH_PATIENCE_NS = Nanos.ofSeconds(1);

  private final Optional<WheelFeed> wheels;
  private final double depthSigmaPerM;
  private final List<TrackedFrame> window = new ArrayList<>();
  private long nextAttemptNs = Long.MIN_VALUE;
  private Optional<RememberedMotion> remembered = Optional.empty();

  Initializer(Optional<WheelFeed> wheels, double depthSigmaPerM) {
    this.wheels = wheels;
    this.depthSigmaPerM = depthSigmaPerM;
  }

  Optional<InitialState> add(
      long stampNs,
      CornerSet corners,
      Optional<DepthImage> depth,
      ImuBuffer imu,
      Calibration calibration) {
    Map<Long, Double> depthsM =
        depth.map(image -> depthsM(corners, image, calibration.depthWarp())).orElse(Map.of());
    window.add(new TrackedFrame(stampNs, corners.list(), depthsM));
    window.removeIf(frame -> stampNs - frame.stampNs() > DynamicInitializer.MAX_WINDOW_NS);
    Optional<InitialState> resumed =
        remembered.flatMap(motion -> motion.attempt(window, imu, calibration.imuNoise()));
    remembered = Optional.empty();
    if (resumed.isPresent()) {
      return resumed;
    }
    if (stampNs < nextAttemptNs
        || stampNs - window.get(0).stampNs() < DynamicInitializer.MIN_WINDOW_NS) {
      return Optional.empty();
    }
    nextAttemptNs = stampNs + ATTEMPT_INTERVAL_NS;
    Optional<KnownVelocity> known = wheels.flatMap(feed -> feed.velocityBefore(stampNs));
    DynamicInitializer inMotion = new DynamicInitializer(calibration);
    return new StaticInitializer(calibration)
        .attempt(window, imu)
        .or(() -> inMotion.attempt(window, imu, known))
        .or(() -> withoutDepths(stampNs).flatMap(frames -> inMotion.attempt(frames, imu, known)))
        .or(
            () ->
                wheels
                    .filter(feed -> isFeatureless(stampNs))
                    .flatMap(feed -> feed.start(stampNs, imu, calibration.imuNoise())));
  }

  /**
   * The window without its depths, which may be wrong, once a second's attempts with them have
   * failed.
   */
  private Optional<List<TrackedFrame>> withoutDepths(long stampNs) {
    boolean haveFailed =
        window.stream()
            .anyMatch(
                frame ->
                    !frame.depthsM().isEmpty() && stampNs - frame.stampNs() > DEPTH_PATIENCE_NS);
    return haveFailed
        ? Optional.of(
            window.stream()
                .map(frame -> new TrackedFrame(frame.stampNs(), frame.corners(), Map.of()))
                .toList())
        : Optional.empty();
  }

  /** Whether too few corners were tracked through the time that the wheel initializer needs. */
  private boolean isFeatureless(long stampNs) {
    CornerSet newest = new CornerSet(window.get(window.size() - 1).corners());
    return window.stream()
        .filter(frame -> stampNs - frame.stampNs() <= WheelInitializer.MIN_WINDOW_NS)
        .anyMatch(frame -> newest.overlap(new CornerSet(frame.corners())).count() < MIN_CORNERS);
  }

  private Map<Long, Double> depthsM(CornerSet corners, DepthImage depth, DepthWarp warp) {
    Map<Long, Double> depthsM = new HashMap<>();
    for (TrackedCorner corner : corners.list()) {
      double readingPerM = depth.flatInverseDepthPerM(corner.pixel(), depthSigmaPerM);
      if (!Double.isNaN(readingPerM)) {
        depthsM.put(corner.id(), 1 / warp.corrected(readingPerM, corner.normalized()));
      }
    }
    return depthsM;
  }

  /**
   * Adds depths from the map, which give the scale at once. The IMU would need a second or more.
   */
  void addDepths(long stampNs, Map<Long, Double> depthsM) {
    window.replaceAll(
        frame ->
            frame.stampNs() == stampNs
                ? new TrackedFrame(stampNs, frame.corners(), depthsM)
                : frame);
    nextAttemptNs = Long.MIN_VALUE;
  }

  /** Gives the next frame an earlier run's last motion to start from. */
  void addMotion(RememberedMotion motion) {
    remembered = Optional.of(motion);
  }

  void clear() {
    window.clear();
  }
}

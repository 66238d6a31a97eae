package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;

/**
 * Finds velocity, tilt and biases from a short window of tracks and IMU samples, in any motion. It
 * keeps nothing from one attempt to the next.
 */
public final class DynamicInitializer {
  public static final long MIN_WINDOW_NS = 290_000_000;
  public static final long MAX_WINDOW_NS = 2_000_000_000;

  static final long MAX_IMU_GAP_NS = 50_000_000;
  private static final double RIVAL_MISFIT_RATIO = 1.3;

  // What a filter can mend without being misled by its own linearisation.
  private static final double MAX_TILT_SIGMA_RAD = 0.04;
  private static final double MAX_VELOCITY_SIGMA_M_PER_S = 0.08;
  private static final double MAX_VELOCITY_SIGMA_SHARE = 0.2;

  /** The longer it has waited, the less more waiting promises: the velocity's limits grow. */
  private static final double FULL_WINDOW_ALLOWANCE = 0.75;

  private final Calibration calibration;

  public DynamicInitializer(Calibration calibration) {
    this.calibration = calibration;
  }

  /**
   * The state at the window's last frame, or empty while it is not known well enough.
   *
   * @param window consecutive frames, oldest first
   * @param known gives the scale where there is no acceleration to give it
   */
  public Optional<InitialState> attempt(
      List<TrackedFrame> window, ImuBuffer imu, Optional<KnownVelocity> known) {
    List<TrackedFrame> covered = window.isEmpty() ? window : coveredByImu(window, imu);
    if (covered.isEmpty()) {
      return Optional.empty();
    }
    return InitializationWindow.select(covered, MIN_WINDOW_NS)
        .flatMap(keyframes -> solve(keyframes, imu, known));
  }

  /** The frames from which the IMU's samples run on to the last with no gap. */
  private static List<TrackedFrame> coveredByImu(List<TrackedFrame> window, ImuBuffer imu) {
    long lastNs = window.get(window.size() - 1).stampNs();
    return window.stream()
        .dropWhile(frame -> imu.longestGapNs(frame.stampNs(), lastNs) > MAX_IMU_GAP_NS)
        .toList();
  }

  private Optional<InitialState> solve(
      InitializationWindow keyframes, ImuBuffer imu, Optional<KnownVelocity> known) {
    ImuWindow samples = new ImuWindow(imu, keyframes.stampsNs(), calibration.imuNoise());
    List<VisualTrajectory> paths = visualPaths(keyframes, samples.integrate(Vec3.ZERO));
    // The wheels may be spinning in the air, so they are the second resort.
    return align(paths, samples, keyframes, Optional.empty())
        .or(
            () ->
                known
                    .filter(KnownVelocity::isRolling)
                    .flatMap(rolling -> align(paths, samples, keyframes, known)));
  }

  private Optional<InitialState> align(
      List<VisualTrajectory> paths,
      ImuWindow samples,
      InitializationWindow keyframes,
      Optional<KnownVelocity> known) {
    Vec3 leverM = calibration.imuFromCamera().translation();
    List<Hypothesis> rivals =
        paths.stream()
            .flatMap(
                path -> new VisualInertialAlignment(path, samples, leverM, known).solve().stream())
            .toList();
    if (rivals.isEmpty()) {
      return Optional.empty();
    }
    // Rivals that disagree widen the covariance, so the start waits until one of them wins.
    BodyState state = Hypothesis.mix(rivals);
    return isKnownWellEnough(state, keyframes.spanNs())
        ? Optional.of(state.levelled(keyframes.stampsNs(), samples.falseBiasRadPerS()))
        : Optional.empty();
  }

  /** The path that fits the tracks best, and any other that fits about as well. */
  List<VisualTrajectory> visualPaths(InitializationWindow keyframes, List<Preintegration> deltas) {
    List<VisualTrajectory> paths = new ArrayList<>();
    for (ReconstructionSeed seed : new TwoViewSearch(keyframes, deltas, calibration).seeds()) {
      new StructureFromMotion(keyframes, deltas, calibration, seed).solve().ifPresent(paths::add);
    }
    if (!paths.isEmpty()
        && !keyframes.isMetric()
        && paths.stream().noneMatch(VisualTrajectory::showsRelief)) {
      // Free depths would fit the noise, and invent a translation to do so.
      ReconstructionSeed flat = ReconstructionSeed.flat(paths.get(0).gyroBias());
      return new StructureFromMotion(keyframes, deltas, calibration, flat)
          .solve().stream().toList();
    }
    double bestPx = paths.stream().mapToDouble(VisualTrajectory::misfitPx).min().orElse(0);
    return paths.stream().filter(path -> path.misfitPx() <= RIVAL_MISFIT_RATIO * bestPx).toList();
  }

  private static boolean isKnownWellEnough(BodyState state, long spanNs) {
    double waited = (double) (spanNs - MIN_WINDOW_NS) / (MAX_WINDOW_NS - MIN_WINDOW_NS);
    double allowedMPerS =
        Math.max(MAX_VELOCITY_SIGMA_M_PER_S, MAX_VELOCITY_SIGMA_SHARE * state.velocity().norm());
    return state.tiltSigmaRad() <= MAX_TILT_SIGMA_RAD
        && state.velocitySigmaMPerS() <= allowedMPerS * (1 + waited * FULL_WINDOW_ALLOWANCE);
  }
}

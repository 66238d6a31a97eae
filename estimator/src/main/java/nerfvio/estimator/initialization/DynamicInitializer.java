package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;

/**
 * Dynamic initialization: estimates the velocity, the tilt and the biases from a short window of
 * feature tracks and IMU samples, in any motion. It keeps no state between attempts.
 */
public final class DynamicInitializer {
  public static final long MIN_WINDOW_NS = 290_000_000;
  public static final long MAX_WINDOW_NS = 2_000_000_000;

  static final long MAX_IMU_GAP_NS = 50_000_000;
  private static final double MAX_ALTERNATIVE_ERROR_RATIO = 1.3;

  // A filter can correct initial errors up to these sizes without being misled by its own
  // linearisation.
  private static final double MAX_TILT_SIGMA_RAD = 0.04;
  private static final double MAX_VELOCITY_SIGMA_M_PER_S = 0.08;
  private static final double MAX_VELOCITY_SIGMA_SHARE = 0.2;

  /**
   * The velocity's limits grow with the window's length, by this fraction at the full window,
   * because waiting longer is ever less likely to help.
   */
  private static final double FULL_WINDOW_ALLOWANCE = 0.75;

  private final Calibration calibration;

  public DynamicInitializer(Calibration calibration) {
    this.calibration = calibration;
  }

  /**
   * Returns the state at the window's last frame, or empty while its uncertainty is too large.
   *
   * @param window consecutive frames, oldest first
   * @param known the wheels' velocity, which gives the scale when there is no acceleration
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

  /** Returns the frames after the IMU's last gap. */
  private static List<TrackedFrame> coveredByImu(List<TrackedFrame> window, ImuBuffer imu) {
    long lastNs = window.get(window.size() - 1).stampNs();
    return window.stream()
        .dropWhile(frame -> imu.longestGapNs(frame.stampNs(), lastNs) > MAX_IMU_GAP_NS)
        .toList();
  }

  private Optional<InitialState> solve(
      InitializationWindow keyframes, ImuBuffer imu, Optional<KnownVelocity> known) {
    ImuWindow samples = new ImuWindow(imu, keyframes.stampsNs(), calibration.imuNoise());
    List<VisualTrajectory> trajectories =
        visualTrajectories(keyframes, samples.integrate(Vec3.ZERO));
    // The wheels may be spinning in the air, so they are used only if the alignment fails without
    // them.
    return align(trajectories, samples, keyframes, Optional.empty())
        .or(
            () ->
                known
                    .filter(KnownVelocity::isRolling)
                    .flatMap(rolling -> align(trajectories, samples, keyframes, known)));
  }

  private Optional<InitialState> align(
      List<VisualTrajectory> trajectories,
      ImuWindow samples,
      InitializationWindow keyframes,
      Optional<KnownVelocity> known) {
    Vec3 leverM = calibration.imuFromCamera().translation();
    List<Hypothesis> hypotheses =
        trajectories.stream()
            .flatMap(
                trajectory ->
                    new VisualInertialAlignment(trajectory, samples, leverM, known)
                        .solve().stream())
            .toList();
    if (hypotheses.isEmpty()) {
      return Optional.empty();
    }
    // Hypotheses that disagree widen the covariance, so the initialization waits until one of them
    // dominates.
    BodyState state = Hypothesis.mix(hypotheses);
    return isKnownWellEnough(state, keyframes.spanNs())
        ? Optional.of(state.levelled(keyframes.stampsNs(), samples.apparentBiasRadPerS()))
        : Optional.empty();
  }

  /**
   * Returns the reconstruction that fits the tracks best, and any other that fits about as well.
   */
  List<VisualTrajectory> visualTrajectories(
      InitializationWindow keyframes, List<Preintegration> deltas) {
    List<VisualTrajectory> trajectories = new ArrayList<>();
    for (ReconstructionSeed seed : new TwoViewSearch(keyframes, deltas, calibration).seeds()) {
      new StructureFromMotion(keyframes, deltas, calibration, seed)
          .solve()
          .ifPresent(trajectories::add);
    }
    if (!trajectories.isEmpty()
        && !keyframes.isMetric()
        && trajectories.stream().noneMatch(VisualTrajectory::hasParallax)) {
      // Without parallax, free depths would fit the noise and produce a spurious translation.
      ReconstructionSeed flat = ReconstructionSeed.flat(trajectories.get(0).gyroBias());
      return new StructureFromMotion(keyframes, deltas, calibration, flat)
          .solve().stream().toList();
    }
    double bestPx =
        trajectories.stream().mapToDouble(VisualTrajectory::reprojectionSigmaPx).min().orElse(0);
    return trajectories.stream()
        .filter(
            trajectory -> trajectory.reprojectionSigmaPx() <= MAX_ALTERNATIVE_ERROR_RATIO * bestPx)
        .toList();
  }

  private static boolean isKnownWellEnough(BodyState state, long spanNs) {
    double waited = (double) (spanNs - MIN_WINDOW_NS) / (MAX_WINDOW_NS - MIN_WINDOW_NS);
    double allowedMPerS =
        Math.max(MAX_VELOCITY_SIGMA_M_PER_S, MAX_VELOCITY_SIGMA_SHARE * state.velocity().norm());
    return state.tiltSigmaRad() <= MAX_TILT_SIGMA_RAD
        && state.velocitySigmaMPerS() <= allowedMPerS * (1 + waited * FULL_WINDOW_ALLOWANCE);
  }
}

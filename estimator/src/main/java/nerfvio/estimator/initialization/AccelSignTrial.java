package nerfvio.estimator.initialization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;

/**
 * A trajectory reconstructed from some frames, against which sign conventions of the accelerometer
 * can be tested.
 */
public final class AccelSignTrial {
  private final Calibration calibration;
  private final List<Long> stampsNs;
  private final List<ImuSample> samples;
  private final List<VisualTrajectory> trajectories;

  private AccelSignTrial(Calibration calibration, InitializationWindow keyframes, ImuBuffer imu) {
    this.calibration = calibration;
    stampsNs = keyframes.stampsNs();
    samples = imu.between(stampsNs.get(0), stampsNs.get(stampsNs.size() - 1));
    ImuWindow window = new ImuWindow(imu, stampsNs, calibration.imuNoise());
    trajectories =
        new DynamicInitializer(calibration)
            .visualTrajectories(keyframes, window.integrate(Vec3.ZERO));
  }

  /**
   * Returns empty unless the frames span at least {@code minSpanNs} and have enough parallax for a
   * reconstruction.
   */
  public static Optional<AccelSignTrial> of(
      List<TrackedFrame> frames, long minSpanNs, ImuBuffer imu, Calibration calibration) {
    long lastNs = frames.get(frames.size() - 1).stampNs();
    if (imu.longestGapNs(frames.get(0).stampNs(), lastNs) > DynamicInitializer.MAX_IMU_GAP_NS) {
      return Optional.empty();
    }
    return InitializationWindow.select(frames, minSpanNs)
        .map(keyframes -> new AccelSignTrial(calibration, keyframes, imu))
        .filter(trial -> trial.trajectories.stream().anyMatch(VisualTrajectory::hasParallax));
  }

  /**
   * Returns the χ² of the best visual-inertial alignment after each accelerometer reading is
   * multiplied by {@code correction}, or infinity if no alignment fits.
   */
  public double misfit(Mat3 correction) {
    ImuBuffer imu = new ImuBuffer(samples.size());
    samples.forEach(
        sample ->
            imu.add(
                new ImuSample(
                    sample.stampNs(),
                    sample.gyroRadPerS(),
                    correction.times(sample.accelMPerS2()))));
    ImuWindow window = new ImuWindow(imu, stampsNs, calibration.imuNoise());
    Vec3 leverM = calibration.imuFromCamera().translation();
    return trajectories.stream()
        .flatMap(
            trajectory ->
                new VisualInertialAlignment(trajectory, window, leverM, Optional.empty())
                    .solve().stream())
        .mapToDouble(fit -> -2 * fit.logWeight())
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }
}

package nerfvio.estimator.initialization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;

/** The path that some frames show, against which ways to read the accelerometer can be tried. */
public final class AccelSignTrial {
  private final Calibration calibration;
  private final List<Long> stampsNs;
  private final List<ImuSample> samples;
  private final List<VisualTrajectory> paths;

  private AccelSignTrial(Calibration calibration, InitializationWindow keyframes, ImuBuffer imu) {
    this.calibration = calibration;
    stampsNs = keyframes.stampsNs();
    samples = imu.between(stampsNs.get(0), stampsNs.get(stampsNs.size() - 1));
    ImuWindow window = new ImuWindow(imu, stampsNs, calibration.imuNoise());
    paths = new DynamicInitializer(calibration).visualPaths(keyframes, window.integrate(Vec3.ZERO));
  }

  /** Empty unless the frames show a path in depth over at least {@code minSpanNs}. */
  public static Optional<AccelSignTrial> of(
      List<TrackedFrame> frames, long minSpanNs, ImuBuffer imu, Calibration calibration) {
    long lastNs = frames.get(frames.size() - 1).stampNs();
    if (imu.longestGapNs(frames.get(0).stampNs(), lastNs) > DynamicInitializer.MAX_IMU_GAP_NS) {
      return Optional.empty();
    }
    return InitializationWindow.select(frames, minSpanNs)
        .map(keyframes -> new AccelSignTrial(calibration, keyframes, imu))
        .filter(trial -> trial.paths.stream().anyMatch(VisualTrajectory::showsRelief));
  }

  /** The χ² of the best fit, once each force is multiplied by this. Infinite if there is none. */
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
    return paths.stream()
        .flatMap(
            path ->
                new VisualInertialAlignment(path, window, leverM, Optional.empty())
                    .solve().stream())
        .mapToDouble(fit -> -2 * fit.logWeight())
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }
}

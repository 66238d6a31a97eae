package nerfvio.estimator.start;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;

/** The path that some frames show, against which ways to read the accelerometer can be tried. */
public final class ForceTrial {
  private final Calibration calibration;
  private final List<Long> stampsNs;
  private final List<ImuSample> samples;
  private final List<VisualPath> paths;

  private ForceTrial(Calibration calibration, Keyframes keyframes, ImuBuffer imu) {
    this.calibration = calibration;
    stampsNs = keyframes.stampsNs();
    samples = imu.between(stampsNs.get(0), stampsNs.get(stampsNs.size() - 1));
    ImuWindow window = new ImuWindow(imu, stampsNs, calibration.imuNoise());
    paths = new MovingStart(calibration).visualPaths(keyframes, window.integrate(Vec3.ZERO));
  }

  /** Empty unless the frames show a path in depth over at least {@code minSpanNs}. */
  public static Optional<ForceTrial> of(
      List<TrackedFrame> frames, long minSpanNs, ImuBuffer imu, Calibration calibration) {
    long lastNs = frames.get(frames.size() - 1).stampNs();
    if (imu.longestGapNs(frames.get(0).stampNs(), lastNs) > MovingStart.MAX_IMU_GAP_NS) {
      return Optional.empty();
    }
    return Keyframes.select(frames, minSpanNs)
        .map(keyframes -> new ForceTrial(calibration, keyframes, imu))
        .filter(trial -> trial.paths.stream().anyMatch(VisualPath::showsRelief));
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
        .flatMap(path -> new Alignment(path, window, leverM, Optional.empty()).solve().stream())
        .mapToDouble(fit -> -2 * fit.logWeight())
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }
}

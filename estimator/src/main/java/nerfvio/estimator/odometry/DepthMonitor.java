package nerfvio.estimator.odometry;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;

/**
 * Leaves out depth that the IMU contradicts: depth in the wrong unit would else set the scale of
 * every pose. It is tried again after a pause, which grows with each failure.
 */
final class DepthMonitor {
  /** No sound stereo camera's scale is off by so many of the prior's sigmas. */
  private static final double MAX_SCALE_SIGMAS = 5;

  private static final long FIRST_PAUSE_NS = Nanos.ofSeconds(600);
  private static final long LONGEST_PAUSE_NS = Nanos.ofSeconds(30 * 24 * 3600);
  private static final int PAUSE_GROWTH = 4;

  private final double statedScale;
  private final double maxScaleError;
  private long pauseNs = FIRST_PAUSE_NS;
  private long pausedUntilNs = Long.MIN_VALUE;
  private boolean isInUse;

  DepthMonitor(Calibration stated, FilterSettings settings) {
    statedScale = stated.depthWarp().scale();
    maxScaleError =
        MAX_SCALE_SIGMAS * settings.prior(stated.camera()).sigma(CalibrationPart.DEPTH_WARP, 0);
  }

  /** A frame's depth, unless that is being left out. */
  Optional<DepthImage> admit(long frameNs, Optional<DepthImage> depth) {
    Optional<DepthImage> admitted = depth.filter(image -> frameNs >= pausedUntilNs);
    isInUse |= admitted.isPresent();
    return admitted;
  }

  /** Adds its own verdict to the filter's, after each frame. */
  Optional<OdometryFault> check(long frameNs, Calibration estimate, Optional<OdometryFault> fault) {
    boolean isOffScale =
        Math.abs(estimate.depthWarp().scale() - statedScale) > maxScaleError + 1e-9;
    if (!isInUse || !(isOffScale || fault.equals(Optional.of(OdometryFault.SENSORS_DISAGREE)))) {
      return fault;
    }
    isInUse = false;
    pausedUntilNs = frameNs + pauseNs;
    pauseNs = Math.min(PAUSE_GROWTH * pauseNs, LONGEST_PAUSE_NS);
    return isOffScale ? Optional.of(OdometryFault.DEPTH_DISAGREES) : fault;
  }
}

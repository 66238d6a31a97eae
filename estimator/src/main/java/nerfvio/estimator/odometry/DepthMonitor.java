package nerfvio.estimator.odometry;

import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;

/**
 * Leaves out depth that the IMU contradicts, since depth in the wrong unit would otherwise set the
 * scale of every pose. Depth is tried again after a pause, which grows while it keeps failing.
 */
final class DepthMonitor {
  /** No working stereo camera's scale is off by so many of the prior's sigmas. */
  private static final double MAX_SCALE_SIGMAS = 5;

  /** Depth that a filter has used for this long is no suspect when that filter diverges. */
  private static final long PROBATION_NS = Nanos.ofSeconds(60);

  /** Depth that has fitted a map is no suspect in the next few failures. */
  private static final int PARDONS = 3;

  private static final long FIRST_PAUSE_NS = Nanos.ofSeconds(600);
  private static final long LONGEST_PAUSE_NS = Nanos.ofSeconds(24 * 3600);
  private static final int PAUSE_GROWTH = 4;

  private final double statedScale;
  private final double maxScaleError;
  private int pardons;
  private long pauseNs = FIRST_PAUSE_NS;
  private long pausedUntilNs = Long.MIN_VALUE;

  /** The first frame with depth since the last failure; empty while there has been none. */
  private OptionalLong usedSinceNs = OptionalLong.empty();

  DepthMonitor(Calibration stated, FilterSettings settings) {
    statedScale = stated.depthWarp().scale();
    maxScaleError =
        MAX_SCALE_SIGMAS * settings.prior(stated.camera()).sigma(CalibrationPart.DEPTH_WARP, 0);
  }

  /** Returns a frame's depth, unless depth is paused. */
  Optional<DepthImage> admit(long frameNs, Optional<DepthImage> depth) {
    Optional<DepthImage> admitted = depth.filter(image -> frameNs >= pausedUntilNs);
    if (admitted.isPresent() && usedSinceNs.isEmpty()) {
      usedSinceNs = OptionalLong.of(frameNs);
    }
    return admitted;
  }

  /** Ends the probation, since the depth has fitted the map's surfaces. */
  void vouch() {
    pardons = PARDONS;
  }

  /** Checks the depth after a frame. Returns the depth's own fault, or else the filter's. */
  Optional<OdometryFault> check(long frameNs, Calibration estimate, Optional<OdometryFault> fault) {
    boolean isOffScale =
        Math.abs(estimate.depthWarp().scale() - statedScale) > maxScaleError + 1e-9;
    boolean hasDiverged = fault.equals(Optional.of(OdometryFault.SENSORS_DISAGREE));
    if (usedSinceNs.isEmpty() || !(isOffScale || hasDiverged)) {
      return fault;
    }
    boolean isProven = pardons > 0 || frameNs - usedSinceNs.getAsLong() >= PROBATION_NS;
    usedSinceNs = OptionalLong.empty();
    pardons = Math.max(pardons - 1, 0);
    if (isProven && !isOffScale) {
      // If depth is at fault after all, the next filter fails within its probation.
      pauseNs = FIRST_PAUSE_NS;
      return fault;
    }
    pausedUntilNs = frameNs + pauseNs;
    pauseNs = Math.min(PAUSE_GROWTH * pauseNs, LONGEST_PAUSE_NS);
    return isOffScale ? Optional.of(OdometryFault.DEPTH_DISAGREES) : fault;
  }
}

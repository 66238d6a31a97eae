package nerfvio.estimator.diagnosis;

import java.util.Locale;
import java.util.OptionalLong;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * Estimates the time shift of a recording before its replay. It tracks corners without the gyro's
 * help, and only where the gyro's rate changes enough to make the shift observable. One thread uses
 * an instance.
 */
public final class ClockSearch {
  /** How far the IMU's samples should be ahead of each frame. */
  public static final long IMU_LEAD_NS = ClockFit.REACH_NS + Nanos.ofSeconds(0.1);

  private static final TrackerSettings FEW_CORNERS = new TrackerSettings(120, 20, 7, 1);

  private static final double LEARNED_SIGMAS = 4;

  private final CornerTracker tracker;
  private final RigCheck check;

  public ClockSearch(Calibration stated) {
    tracker = new CornerTracker(stated.camera(), FEW_CORNERS);
    check = new RigCheck(stated);
  }

  /**
   * Returns the largest offset that a filter with this prior estimates online, without a restart.
   */
  public static long maxLearnedNs(double priorSigmaS) {
    return Nanos.ofSeconds(LEARNED_SIGMAS * priorSigmaS);
  }

  /**
   * Returns the warning for a proved time shift. {@code since} says from when the shift is used.
   */
  public static String warning(long statedNs, long provedNs, String since) {
    return String.format(
        Locale.ROOT,
        "the camera's and the IMU's clocks are %.0f ms off the calibration, so a time shift of %.4f s is used %s; to state it, set timeshift_cam_imu",
        Math.abs(provedNs - statedNs) / 1e6,
        Nanos.toSeconds(provedNs),
        since);
  }

  public void addImu(ImuSample sample) {
    check.addImu(sample);
  }

  /** Whether a frame with this stamp is worth decoding. */
  public boolean wants(long frameNs) {
    return check.isRateChangingNear(frameNs);
  }

  public void addFrame(long frameNs, GreyImage image) {
    check.addFrame(frameNs, new CornerSet(tracker.track(image, So3.IDENTITY)));
  }

  /** Whether more frames would change nothing. */
  public boolean isDone() {
    return check.isClockDone();
  }

  /** The time shift, if it is proved to differ from the stated one. */
  public OptionalLong provedTimeShiftNs() {
    return check.provedTimeShiftNs();
  }
}

package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.integrity.Integrity;
import nerfvio.estimator.sensor.Nanos;

/**
 * The first seconds after the map has been placed. The filter takes a lasting difference for the
 * map's error, so a poor first fix would stay. Such a difference must place the map anew instead.
 */
final class AnchorTrial {
  private static final long TRIAL_NS = Nanos.ofSeconds(2);

  private long untilNs = Long.MIN_VALUE;
  private boolean isStrict;

  void begin(long frameNs) {
    untilNs = frameNs + TRIAL_NS;
    isStrict = false;
  }

  /**
   * Begins the trial of a pose that no second match has confirmed. If it is imprecise, a precise
   * fix that differs from it at all must place the map anew.
   */
  void beginUnconfirmed(long frameNs, MapFix fix) {
    begin(frameNs);
    isStrict = fix.covariance().positionRmsM() > MapTracker.TIGHT_M;
  }

  boolean isOn(long frameNs) {
    return frameNs < untilNs;
  }

  /** Whether a good match lies so far from its prediction that it should place the map anew. */
  boolean isQuestionedBy(FixPolicy.PendingFix pending, MapMatch match, Integrity state) {
    Se3 measured = match.fix().mapFromCamera();
    double limitM =
        isStrict || state == Integrity.DISPUTED ? MapTracker.TIGHT_M : IntegrityMonitor.JUMP_M;
    return isOn(pending.frameNs())
        && match.isSupported()
        && pending.predicted().filter(pose -> pose.distanceTo(measured) > limitM).isPresent();
  }
}

package nerfvio.device.pipeline;

import nerfvio.estimator.diagnosis.ClockSearch;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.Localizer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies a camera-IMU clock offset that the localizer detects during the run. One thread uses it.
 */
final class TimeShiftCorrector {
  private static final Logger LOG = LoggerFactory.getLogger(TimeShiftCorrector.class);

  private final Localizer localizer;
  private final long statedNs;
  private final long maxLearnedNs;
  private long provedNs;

  TimeShiftCorrector(Localizer localizer, long statedNs, double priorSigmaS) {
    maxLearnedNs = ClockSearch.maxLearnedNs(priorSigmaS);
    this.localizer = localizer;
    this.statedNs = statedNs;
    provedNs = statedNs;
  }

  /** Call it after each frame. */
  void correct(FrameEstimate estimate) {
    long newestNs = localizer.provedTimeShiftNs().orElse(statedNs);
    if (newestNs == provedNs) {
      return;
    }
    if (provedNs == statedNs) {
      LOG.warn("Clock offset: {}", ClockSearch.warning(statedNs, newestNs, "from now on"));
    }
    provedNs = newestNs;
    long byNs = provedNs - localizer.calibration().timeShiftNs();
    if (estimate.odom().isEmpty() || Math.abs(byNs) > maxLearnedNs) {
      localizer.shiftClock(byNs);
    }
  }
}

package nerfvio.device.mapping;

import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.DoubleConsumer;
import java.util.function.IntConsumer;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.recording.FindingLog;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.slam.SurveySlam;
import nerfvio.models.place.PatchCornerMatcher;

/** One replay of a survey through a {@link SurveySlam}. The caller closes the replay. */
final class SurveyPass {
  private final SensorSource replay;
  private final SurveySlam slam;
  private final FindingLog findings = new FindingLog();
  private final LongSummaryStatistics imuStampsNs = new LongSummaryStatistics();
  private final IntConsumer progress;
  private int frames;

  private record ReplayedFrame(CameraFrame frame) implements SurveyFrame {
    @Override
    public long stampNs() {
      return frame.stampNs();
    }

    @Override
    public Optional<GreyImage> image() {
      return Optional.of(frame.image());
    }

    @Override
    public boolean hasDepth() {
      return frame.depth().isPresent();
    }

    @Override
    public Optional<DepthImage> depth() {
      return frame.depth();
    }
  }

  /**
   * @param progress receives the number of frames processed
   */
  SurveyPass(SensorSource replay, Settings settings, IntConsumer progress) {
    this.replay = replay;
    this.progress = progress;
    slam =
        new SurveySlam(
            replay.calibration(), settings.tracker(), settings.filter(), new PatchCornerMatcher());
  }

  /** Runs until the time shift is settled, and returns that shift if the replay's is far off. */
  OptionalLong checkClock() {
    boolean hasMore = true;
    while (hasMore && !slam.isClockDone()) {
      hasMore = step();
    }
    return slam.missedTimeShiftNs();
  }

  /** Runs to the end of the replay, and optimises the trajectory. */
  EstimatedSurvey finish(DoubleConsumer adjusted) {
    boolean hasMore = true;
    while (hasMore) {
      hasMore = step();
    }
    double spanS = Nanos.toSeconds(imuStampsNs.getMax() - imuStampsNs.getMin());
    return new EstimatedSurvey(slam.finish(adjusted), (imuStampsNs.getCount() - 1) / spanS);
  }

  Map<String, Long> skipped() {
    return replay.skipped();
  }

  private boolean step() {
    SensorSample sample = replay.next();
    if (sample instanceof CameraFrame frame) {
      slam.addFrame(new ReplayedFrame(frame));
      slam.finding().ifPresent(findings::warnOnce);
      progress.accept(++frames);
    } else if (sample instanceof ImuSample imu) {
      slam.addImu(imu);
      imuStampsNs.accept(imu.stampNs());
    }
    return sample != null;
  }
}

package nerfvio.estimator.slam;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.DoubleConsumer;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.diagnosis.ClockSearch;
import nerfvio.estimator.diagnosis.Diagnosis;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.odometry.OdometrySettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tag.TagDetector;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * Estimates a survey's trajectory from its samples, in one pass that keeps no image. It throws
 * {@code BadInputException} as soon as the input proves unusable. One thread uses an instance.
 */
public final class SurveySlam {
  /** Frames wait for the IMU to catch up, but no more of them than this. */
  private static final int MAX_WAITING = 8;

  private final long statedShiftNs;
  private final long maxLearnedNs;
  private final CornerTracker tracker;
  private final Odometry odometry;
  private final Diagnosis diagnosis;
  private final TrajectoryBuilder builder;
  private final Deque<SurveyFrame> waiting = new ArrayDeque<>();

  public SurveySlam(
      Calibration calibration,
      TrackerSettings tracking,
      FilterSettings filter,
      CornerMatcher matcher) {
    statedShiftNs = calibration.timeShiftNs();
    maxLearnedNs = ClockSearch.maxLearnedNs(filter.timeShiftSigmaS());
    tracker = new CornerTracker(calibration.camera(), tracking);
    odometry = new Odometry(calibration, OdometrySettings.of(filter));
    diagnosis = new Diagnosis(calibration);
    builder = new TrajectoryBuilder(calibration, filter, matcher, new TagDetector()::detect);
  }

  public void addImu(ImuSample sample) {
    odometry.addImu(sample);
    diagnosis.addImu(sample);
    builder.addImu(sample);
    while (!waiting.isEmpty()
        && odometry.imuStampNs(waiting.getFirst().stampNs()) <= sample.stampNs()) {
      track(waiting.removeFirst());
    }
  }

  /** Adds a frame. Its image is read more than once, so the frame should cache it. */
  public void addFrame(SurveyFrame frame) {
    waiting.add(frame);
    if (waiting.size() > MAX_WAITING) {
      track(waiting.removeFirst());
    }
  }

  /**
   * Runs the bundle adjustment. Call it after the last sample.
   *
   * @param progress receives the fraction of the adjustment that is done
   */
  public SurveyTrajectory finish(DoubleConsumer progress) {
    while (!waiting.isEmpty()) {
      track(waiting.removeFirst());
    }
    return builder.finish(progress);
  }

  /** Returns a suspected problem with the input at the newest frame, which is no reason to stop. */
  public Optional<Finding> finding() {
    return diagnosis.finding();
  }

  /** Whether more samples would not change {@link #missedTimeShiftNs}. */
  public boolean isClockDone() {
    return diagnosis.isClockDone();
  }

  /**
   * Returns the measured time shift, if it is too far from the stated one for the filter to
   * estimate. The caller should then process the survey again with that shift.
   */
  public OptionalLong missedTimeShiftNs() {
    long provedNs = diagnosis.provedTimeShiftNs().orElse(statedShiftNs);
    return Math.abs(provedNs - statedShiftNs) > maxLearnedNs
        ? OptionalLong.of(provedNs)
        : OptionalLong.empty();
  }

  private void track(SurveyFrame frame) {
    Optional<GreyImage> image = frame.image();
    if (image.isEmpty()) {
      return;
    }
    long frameNs = frame.stampNs();
    tracker.setCamera(odometry.bestCalibration().camera());
    CornerSet corners = new CornerSet(tracker.track(image.get(), odometry.cameraRotation(frameNs)));
    diagnosis.addFrame(frameNs, image.get(), corners, odometry.isStruggling());
    Optional<Finding> mistake = diagnosis.finding().filter(Finding::certain);
    if (mistake.isPresent()) {
      throw new BadInputException(mistake.get().message());
    }
    odometry.addFrame(frameNs, corners, frame.depth()).forEach(tracker::drop);
    Optional<Estimator> filter = odometry.estimator();
    builder.addFrame(
        frame,
        filter.map(Estimator::stampNs).orElse(odometry.imuStampNs(frameNs)),
        corners,
        filter.map(
            running ->
                new KeyframeChain.Estimate(
                    running.inertialState(), odometry.bestCalibration(), odometry.restarts())));
  }
}

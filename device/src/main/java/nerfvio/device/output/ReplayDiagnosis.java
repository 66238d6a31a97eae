package nerfvio.device.output;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.CalibrationUpdated;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.calibration.LensPlausibility;
import nerfvio.drivers.recording.FindingLog;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.odometry.OdometryFault;
import nerfvio.estimator.sensor.Calibration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends a replay whose input cannot be right, warns of one that seems wrong, and lists the likely
 * causes after one that went badly. A live run has its status instead.
 */
public final class ReplayDiagnosis implements Subscriber, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ReplayDiagnosis.class);

  private static final int MIN_FAILURES = 2;

  /**
   * A run may fail once in so many frames, which is about a minute, with nothing wrong in its
   * input.
   */
  private static final int FRAMES_PER_FAILURE = 1500;

  private static final int FEW_CORNERS = 30;

  private static final List<String> DISAGREEMENTS =
      List.of(
          "intrinsics of another image size, or the wrong lens model",
          "an extrinsic that is inverted, or of another camera",
          "an accelerometer or a gyro with reversed signs or swapped axes",
          "noise figures that are too small",
          "clocks that drift, or are over 1 s apart",
          "a projector's dots, or a view that moves as a whole");

  private final FindingLog findings = new FindingLog();
  private final Set<OdometryFault> faults = EnumSet.noneOf(OdometryFault.class);
  private Optional<Calibration> firstCalibration = Optional.empty();
  private boolean isRefused;
  private boolean hasPose;
  private long frames;
  private long posedFrames;
  private long lowTextureFrames;
  private long failures;

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      check(frame.estimate());
    } else if (event instanceof CalibrationUpdated updated && firstCalibration.isEmpty()) {
      firstCalibration = Optional.of(updated.calibration());
    }
  }

  private void check(FrameEstimate estimate) {
    Optional<String> mistake = estimate.misconfiguration();
    if (mistake.isPresent()) {
      isRefused = true;
      throw new BadInputException(mistake.get());
    }
    estimate.finding().ifPresent(findings::warnOnce);
    estimate.fault().ifPresent(faults::add);
    failures += hasPose && estimate.odom().isEmpty() ? 1 : 0;
    hasPose = estimate.odom().isPresent();
    frames++;
    posedFrames += hasPose ? 1 : 0;
    lowTextureFrames += estimate.corners() < FEW_CORNERS ? 1 : 0;
  }

  /**
   * Throws, at the end of a run, if the intrinsics are implausible and the run failed because the
   * camera disagreed with the IMU. Odd intrinsics alone may be those of a cropped image.
   */
  public void requireFittingLens() {
    Optional<String> lensProblem =
        firstCalibration.map(Calibration::camera).flatMap(LensPlausibility::about);
    Optional<String> outcome = outcome();
    if (lensProblem.isPresent()
        && outcome.isPresent()
        && faults.contains(OdometryFault.SENSORS_DISAGREE)) {
      isRefused = true;
      throw new BadInputException(outcome.get() + ", and " + lensProblem.get());
    }
  }

  @Override
  public void close() {
    closingWarning().ifPresent(warning -> LOG.warn("{}", warning));
  }

  /** Returns the outcome with its likely causes; empty if the run went well or was refused. */
  Optional<String> closingWarning() {
    return outcome()
        .map(outcome -> outcome + ". Likely causes:\n  - " + String.join("\n  - ", causes()));
  }

  private Optional<String> outcome() {
    if (isRefused || frames == 0) {
      return Optional.empty();
    }
    if (posedFrames == 0) {
      return Optional.of("No frame got a pose");
    }
    if (failures >= MIN_FAILURES && failures * FRAMES_PER_FAILURE > frames) {
      return Optional.of("Odometry had to restart " + failures + " times in " + frames + " frames");
    }
    return failures > 0 && 2 * posedFrames < frames
        ? Optional.of("Only " + posedFrames + " of " + frames + " frames got a pose")
        : Optional.empty();
  }

  /** Returns the causes that the run has shown, and then the usual ones. */
  private List<String> causes() {
    List<String> causes = new ArrayList<>(findings.messages());
    if (4 * lowTextureFrames > frames || faults.contains(OdometryFault.TOO_UNCERTAIN)) {
      causes.add("images with too few corners: dark, blurred, or of bare walls");
    }
    if (faults.contains(OdometryFault.IMU_GAP) || posedFrames == 0) {
      causes.add("gaps in the IMU's samples, or an IMU that ends before the camera");
    }
    if (posedFrames == 0) {
      causes.add("no start: it needs a second with texture in view, at rest or accelerating");
    }
    if (faults.contains(OdometryFault.SENSORS_DISAGREE) || posedFrames == 0 || causes.isEmpty()) {
      causes.addAll(DISAGREEMENTS);
    }
    return causes;
  }
}

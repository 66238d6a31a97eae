package nerfvio.lab.resume;

import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.ExpectedPose.Outcome;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.lab.integrity.Footage;

/** Compares a restarted box's poses with the truth, and ends its run. The run never hears of it. */
final class RestartGrader implements Subscriber {
  private static final double WRONG_M = 0.1;
  private static final double WRONG_RAD = Math.toRadians(2);

  /** A box is watched for this long after it has first said {@code localized}. */
  private static final double SETTLED_S = 0.3;

  private final Footage trip;
  private final double limitS;
  private final Runnable stop;
  private long firstFrameNs = Long.MIN_VALUE;
  private OptionalDouble odometryS = OptionalDouble.empty();
  private OptionalDouble poseS = OptionalDouble.empty();
  private OptionalDouble localizedS = OptionalDouble.empty();
  private String outcome = "unproved";
  private int wrongPoses;
  private boolean isOver;

  RestartGrader(Footage trip, double limitS, Runnable stop) {
    this.trip = trip;
    this.limitS = limitS;
    this.stop = stop;
  }

  @Override
  public void onEvent(RunEvent event) {
    // How many frames follow the stop depends on the threads' timing, so they do not count.
    if (event instanceof ProcessedFrame frame && !isOver) {
      firstFrameNs = firstFrameNs == Long.MIN_VALUE ? frame.frame().stampNs() : firstFrameNs;
      double timeS = Nanos.toSeconds(frame.frame().stampNs() - firstFrameNs);
      grade(timeS, frame.estimate());
      isOver = timeS >= Math.min(limitS, localizedS.orElse(limitS) + SETTLED_S);
      if (isOver) {
        stop.run();
      }
    }
  }

  void note(Outcome ofLastPose) {
    outcome = isOver ? outcome : ofLastPose.name().toLowerCase(Locale.ROOT);
  }

  Restart restart(Restart.Kind kind, double stoppedS, double startedS) {
    return new Restart(kind, stoppedS, startedS, odometryS, poseS, localizedS, outcome, wrongPoses);
  }

  private void grade(double timeS, FrameEstimate estimate) {
    Optional<PoseEstimate> localized =
        estimate.map().filter(pose -> pose.state() == LocalizationState.LOCALIZED);
    odometryS = first(odometryS, estimate.odom(), timeS);
    poseS = first(poseS, estimate.map(), timeS);
    localizedS = first(localizedS, localized, timeS);
    wrongPoses += localized.filter(this::isWrong).isPresent() ? 1 : 0;
  }

  private static OptionalDouble first(
      OptionalDouble earlier, Optional<PoseEstimate> pose, double timeS) {
    return earlier.isEmpty() && pose.isPresent() ? OptionalDouble.of(timeS) : earlier;
  }

  private boolean isWrong(PoseEstimate pose) {
    Se3 claimed = trip.worldFromMap().times(pose.parentFromChild());
    return trip.worldFromImu(pose.stampNs())
        .filter(
            truth -> truth.distanceTo(claimed) > WRONG_M || truth.angleToRad(claimed) > WRONG_RAD)
        .isPresent();
  }
}

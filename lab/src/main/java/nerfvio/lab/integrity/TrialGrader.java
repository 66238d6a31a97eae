package nerfvio.lab.integrity;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;

/** Compares each frame's estimate with the truth, and ends the trial. The run never hears of it. */
final class TrialGrader implements Subscriber {
  /**
   * A box has settled once it has been rightly localized for longer than one fix vouches for it.
   */
  private static final double SETTLED_S = 2;

  private final FaultTrial trial;
  private final FaultMotion motion;
  private final Runnable stop;
  private final List<GradedFrame> frames = new ArrayList<>();
  private double unsettledS;
  private boolean hasFix;
  private boolean isOver;

  TrialGrader(FaultTrial trial, Runnable stop) {
    this.trial = trial;
    this.stop = stop;
    motion = new FaultMotion(trial);
    unsettledS = trial.fault().endS();
  }

  @Override
  public void onEvent(RunEvent event) {
    hasFix |= event instanceof AcceptedFix;
    // How many frames follow the stop depends on the threads' timing, so they do not count.
    if (event instanceof ProcessedFrame frame && !isOver) {
      grade(frame.frame().stampNs(), frame.estimate());
      double timeS = trial.timeS(frame.frame().stampNs());
      isOver = timeS >= Math.min(unsettledS + SETTLED_S, trial.endS());
      if (isOver) {
        stop.run();
      }
    }
  }

  TrialOutcome outcome() {
    return new TrialOutcome(trial.fault(), frames);
  }

  private void grade(long frameNs, FrameEstimate estimate) {
    long stampNs = estimate.odom().map(PoseEstimate::stampNs).orElse(frameNs);
    Se3 truth = motion.worldFromImu(stampNs, frameNs).orElse(null);
    if (truth == null) {
      return;
    }
    Optional<Se3> claimed =
        estimate.map().map(pose -> trial.footage().worldFromMap().times(pose.parentFromChild()));
    GradedFrame graded =
        new GradedFrame(
            trial.timeS(frameNs),
            estimate,
            truth,
            claimed.map(truth::distanceTo).orElse(Double.NaN),
            Math.toDegrees(claimed.map(truth::angleToRad).orElse(Double.NaN)),
            hasFix);
    frames.add(graded);
    hasFix = false;
    unsettledS = graded.isGood() ? unsettledS : Math.max(unsettledS, graded.timeS());
  }
}

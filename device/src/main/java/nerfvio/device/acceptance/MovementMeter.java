package nerfvio.device.acceptance;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;
import org.jspecify.annotations.Nullable;

/** Follows the odometry through one step. Not thread-safe. */
final class MovementMeter {
  /** The path is summed in strides, so that the poses' noise does not lengthen it. */
  private static final double STRIDE_M = 0.1;

  private @Nullable PoseEstimate first;
  private @Nullable PoseEstimate last;
  private Se3 strideStart = Se3.IDENTITY;
  private double pathM;
  private long frames;
  private long framesWithoutPose;
  private long corners;

  void add(FrameEstimate estimate) {
    frames++;
    corners += estimate.corners();
    estimate.soundOdom().ifPresentOrElse(this::add, () -> framesWithoutPose++);
  }

  private void add(PoseEstimate pose) {
    if (first == null) {
      first = pose;
      strideStart = pose.parentFromChild();
    }
    double strideM = pose.parentFromChild().distanceTo(strideStart);
    if (strideM >= STRIDE_M) {
      pathM += strideM;
      strideStart = pose.parentFromChild();
    }
    last = pose;
  }

  StepFigures.Movement figures() {
    double meanCorners = (double) corners / Math.max(1, frames);
    if (first == null || last == null) {
      return new StepFigures.Movement(Math.max(1, framesWithoutPose), 0, meanCorners, 0, 0, 0, 0);
    }
    return new StepFigures.Movement(
        framesWithoutPose,
        last.resetCounter() - first.resetCounter(),
        meanCorners,
        pathM,
        last.parentFromChild().distanceTo(first.parentFromChild()),
        Math.toDegrees(last.parentFromChild().angleToRad(first.parentFromChild())),
        last.linearVelocityMPerS().norm());
  }
}

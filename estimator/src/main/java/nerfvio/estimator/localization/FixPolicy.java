package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.tracking.CornerSet;

/** Decides which fixes to request, and which responses to fuse. The frame thread calls it. */
public interface FixPolicy {
  /** An open request, with its frame's corners and the predicted {@code mapFromCamera}. */
  record PendingFix(FixRequest request, CornerSet corners, Optional<Se3> predicted) {
    public long frameNs() {
      return request.frame().stampNs();
    }
  }

  /** Is called for every frame, even a blind one. */
  default void onFrame(long frameNs) {}

  /** Is called for every frame, once odometry has had it, with the turn that the gyro measured. */
  default void afterFrame(long frameNs, CornerSet corners, So3 cameraFromPreviousCamera) {}

  /** Takes a user's unverified suggestion of the pose. */
  void hint(Se3 mapFromImu);

  /** Takes poses at which the box should be. A policy that cannot verify them drops them. */
  default void expect(List<ExpectedPose> poses) {
    poses.forEach(pose -> pose.listener().accept(ExpectedPose.Outcome.DROPPED));
  }

  /** Makes a request about odometry's newest frame; empty if none is wanted. */
  Optional<PendingFix> ask(CameraFrame frame, CornerSet corners);

  /** Takes the response to a request. Returns whether it corrected the pose. */
  boolean accept(PendingFix pending, Optional<? extends FixResponse> answer);

  /** Drops all that refers to the present map. */
  void forgetMap();

  /** How often the pose in the map has jumped. */
  int jumps();
}

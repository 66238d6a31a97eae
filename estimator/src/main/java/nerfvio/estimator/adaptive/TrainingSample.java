package nerfvio.estimator.adaptive;

import java.util.List;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;

/** What optimised states say that a network should have predicted. Threads may share one. */
public sealed interface TrainingSample {
  /** A corner's two views, and their {@link PatchWarp}'s shift by reprojection. */
  record Sight(Patch first, Patch seen, Vec2 shiftPx) implements TrainingSample {}

  /**
   * Two states, and the IMU's samples between them.
   *
   * @param from its bias is the one at rest, without the network's share
   * @param frames the samples from each frame to the next, ends included
   */
  record Motion(InertialState from, InertialState to, List<List<ImuSample>> frames, ImuNoise noise)
      implements TrainingSample {}
}

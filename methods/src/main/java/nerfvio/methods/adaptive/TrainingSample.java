package nerfvio.methods.adaptive;

import java.util.List;
import nerfvio.device.settings.NetworkKind;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;

/**
 * An input of a network, with the target that the optimised states give for it. Threads may share a
 * sample.
 */
public sealed interface TrainingSample {
  /** The network that this sample trains. */
  default NetworkKind network() {
    return this instanceof PatchPair ? NetworkKind.VISION : NetworkKind.IMU;
  }

  /**
   * A corner's two patches, and the shift of their {@link PatchWarp} according to the optimised
   * reprojection.
   */
  record PatchPair(Patch first, Patch seen, Vec2 shiftPx) implements TrainingSample {}

  /**
   * Two states, and the IMU's samples between them.
   *
   * @param from the earlier state, whose bias is that at rest, without the network's share
   * @param frames the samples from each frame to the next, ends included
   */
  record Motion(InertialState from, InertialState to, List<List<ImuSample>> frames, ImuNoise noise)
      implements TrainingSample {}
}

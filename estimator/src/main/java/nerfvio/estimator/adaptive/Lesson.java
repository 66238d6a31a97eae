package nerfvio.estimator.adaptive;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;

/** What optimised states say that a network should have predicted. Threads may share one. */
public sealed interface Lesson {
  /** A corner's two views, and the {@link Correction}'s shift by reprojection. */
  record Sight(Patch first, Patch seen, Vec2 shiftPx) implements Lesson {
    /**
     * From 0.15 to 1.5 px along an axis. Smaller ones would teach that any small shift is noise.
     */
    public static Vec2 randomShiftPx(Random random) {
      double sigmaPx = 0.15 * StrictMath.pow(10, random.nextDouble());
      return new Vec2(random.nextGaussian(), random.nextGaussian()).times(sigmaPx);
    }
  }

  /**
   * Two states, and the IMU's samples between them.
   *
   * @param from its bias is the one at rest, without the network's share
   * @param frames the samples from each frame to the next, ends included
   */
  record Motion(InertialState from, InertialState to, List<List<ImuSample>> frames, ImuNoise noise)
      implements Lesson {}
}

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
    /** As large as the errors of guesses are: from 0.03 to 1.5 px along an axis, mostly small. */
    public static Vec2 randomShiftPx(Random random) {
      double sigmaPx = 0.03 * StrictMath.pow(50, random.nextDouble());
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

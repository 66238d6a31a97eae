package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntToDoubleFunction;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;

class DragMonitorTest {
  private static final int FIXES = 40;

  @Test
  void smallPullsThatAddUpAreADrag() {
    assertThat(isLastFixDragged(fix -> 0.01 * Math.max(0, fix - 28), fix -> 0)).isTrue();
  }

  @Test
  void aStepOfOdometryThatNoFixCausedIsNoDrag() {
    assertThat(isLastFixDragged(fix -> 0, fix -> fix > 30 ? 0.12 : 0)).isFalse();
  }

  /** Ten fixes a second lie 1 cm from their predictions, and the last one 2 cm. */
  private static boolean isLastFixDragged(
      IntToDoubleFunction predictedM, IntToDoubleFunction odomM) {
    DragMonitor drag = new DragMonitor();
    boolean drags = false;
    for (int fix = 0; fix <= FIXES; fix++) {
      Se3 predicted = at(predictedM.applyAsDouble(fix));
      Se3 odom = at(odomM.applyAsDouble(fix));
      Se3 measured = predicted.times(at(fix < FIXES ? 0.01 : 0.02));
      drags = drag.drags(measured, new UncertainPose(predicted, PoseCovariance.ZERO), odom, 0);
      drag.add(Nanos.ofSeconds(0.1 * fix), 0, predicted, odom);
    }
    return drags;
  }

  private static Se3 at(double xM) {
    return new Se3(So3.IDENTITY, new Vec3(xM, 0, 0));
  }
}

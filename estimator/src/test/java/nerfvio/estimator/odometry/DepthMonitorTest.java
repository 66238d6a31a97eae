package nerfvio.estimator.odometry;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;

class DepthMonitorTest {
  private static final Optional<DepthImage> DEPTH =
      Optional.of(new DepthImage(1, 1, new float[] {2}));

  private final DepthMonitor monitor = new DepthMonitor(CALIBRATION, FilterSettings.DEFAULT);
  private int nowS;

  @Test
  void thePauseGrowsWhileDepthKeepsFailingUpToADay() {
    for (int pauseS : new int[] {600, 2400, 9600, 38_400, 86_400, 86_400}) {
      assertThat(pauseAfterDivergingIn(5)).isEqualTo(pauseS);
    }
  }

  @Test
  void depthThatHasServedIsNotBlamedAndEarlierFailuresAreForgotten() {
    pauseAfterDivergingIn(5);
    pauseAfterDivergingIn(5);

    assertThat(pauseAfterDivergingIn(100)).isZero();
    assertThat(pauseAfterDivergingIn(5)).isEqualTo(600);
  }

  private int pauseAfterDivergingIn(int seconds) {
    assertThat(monitor.admit(Nanos.ofSeconds(nowS), DEPTH)).isPresent();
    nowS += seconds;
    monitor.check(Nanos.ofSeconds(nowS), CALIBRATION, Optional.of(OdometryFault.SENSORS_DISAGREE));
    int failedS = nowS;
    while (monitor.admit(Nanos.ofSeconds(nowS), DEPTH).isEmpty()) {
      nowS++;
    }
    return nowS - failedS;
  }
}

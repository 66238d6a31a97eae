package nerfvio.estimator.integrity;

import static nerfvio.estimator.integrity.ObstructionMonitor.Contradiction.MILD;
import static nerfvio.estimator.integrity.ObstructionMonitor.Contradiction.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Optional;
import nerfvio.estimator.integrity.ObstructionMonitor.Contradiction;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ObstructionMonitorTest {
  private final ObstructionMonitor monitor = new ObstructionMonitor();

  @ParameterizedTest
  @CsvSource({
    "2, 1, 1, MILD, false, true",
    "2, 1, 1, MILD, true, true",
    "2, 1, 3, SEVERE, false, true",
    "2, 1, 3, SEVERE, true, false",
    "2, 1, 3, MILD, false, false",
    "2, 1, 1, NONE, false, false",
    "1, 1, 1, SEVERE, false, false",
    "2, 4, 1, SEVERE, false, false"
  })
  void anObstructionNeedsTheMapAndTheImuToAgree(
      int misses,
      double timeS,
      float depthM,
      Contradiction contradiction,
      boolean isCut,
      boolean isObstructed) {
    recogniseThenMiss(misses);
    if (isCut) {
      monitor.onCut();
    }

    assertThat(isObstructed(timeS, depthM, contradiction)).isEqualTo(isObstructed);
  }

  @Test
  void itEndsWhenTheDepthIsFarAgain() {
    recogniseThenMiss(2);
    assertThat(isObstructed(1, 1, MILD)).isTrue();
    assertThat(isObstructed(2, 1, NONE)).isTrue();
    assertThat(isObstructed(3, 3, NONE)).isFalse();
  }

  @Test
  void itOutlastsASmallChangeOfTheDepth() {
    recogniseThenMiss(2);
    assertThat(isObstructed(1, 2.6f, MILD)).isTrue();
    assertThat(isObstructed(1.1, 2.6f, NONE)).isTrue();
    assertThat(isObstructed(2, 3, NONE)).isTrue();
  }

  @Test
  void itEndsWhenTheImuHasCarriedThePoseForTooLong() {
    recogniseThenMiss(2);
    assertThat(isObstructed(1, 1, MILD)).isTrue();
    assertThat(isObstructed(6.1, 1, MILD)).isFalse();
    assertThat(isObstructed(6.2, 1, MILD)).isFalse();
  }

  private void recogniseThenMiss(int misses) {
    isObstructed(0, 3, NONE);
    monitor.onRequest();
    monitor.onFix(0);
    for (int i = 0; i < misses; i++) {
      monitor.onMiss();
    }
  }

  private boolean isObstructed(double timeS, float depthM, Contradiction contradiction) {
    float[] depthsM = new float[400];
    Arrays.fill(depthsM, depthM);
    monitor.addFrame(
        Nanos.ofSeconds(timeS), Optional.of(new DepthImage(20, 20, depthsM)), contradiction);
    return monitor.isObstructed();
  }
}

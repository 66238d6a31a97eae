package nerfvio.estimator.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.api.Test;

class CameraMonitorTest {
  private final CameraMonitor monitor = new CameraMonitor();

  @Test
  void aStreamThatGivesEachImageTwiceOnlyDropsFrames() {
    for (int i = 0; i < 40; i++) {
      assertThat(monitor.check(frame(i, i / 2, i), false).isPresent()).isEqualTo(i % 2 == 0);
      assertThat(monitor.fault()).isEmpty();
    }
  }

  @Test
  void aStreamThatGoesRoundItsBuffersIsStuckUntilANewImage() {
    for (int i = 0; i < 20; i++) {
      assertThat(monitor.check(frame(i, i % 3, i), monitor.isImageStuck()).isPresent())
          .isEqualTo(i < 3);
    }
    assertThat(monitor.fault()).contains(SensorFault.IMAGE_REPEATS);
    assertThat(monitor.check(frame(20, 9, 20), true)).isPresent();
    assertThat(monitor.fault()).isEmpty();
  }

  @Test
  void aRepeatedDepthIsLeftOutAndItsImageKept() {
    for (int i = 0; i < 20; i++) {
      assertThat(monitor.check(frame(i, i, 2), false).orElseThrow().depth().isPresent())
          .isEqualTo(i == 0);
    }
    assertThat(monitor.fault()).contains(SensorFault.DEPTH_REPEATS);
  }

  @Test
  void aCoveredLensIsNotAStuckCamera() {
    for (int i = 0; i < 20; i++) {
      assertThat(monitor.check(frame(i, 0, 0), true)).isPresent();
    }
    assertThat(monitor.fault()).isEmpty();
  }

  private static CameraFrame frame(int index, int grey, float depthM) {
    return new CameraFrame(
        index * 33_000_000L,
        new GreyImage(1, 1, new byte[] {(byte) grey}),
        Optional.of(new DepthImage(1, 1, new float[] {depthM})));
  }
}

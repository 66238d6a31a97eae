package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Test;

class WheelFeedTest {
  @Test
  void samplesThatOverflowTheQueueAreCounted() {
    WheelFeed feed = new WheelFeed(Se3.IDENTITY);
    for (int i = 0; i < WheelFeed.MAX_WAITING + 5; i++) {
      feed.add(new WheelSample(i, Vec3.ZERO, Vec3.ZERO));
    }
    assertThat(feed.counts()).isEqualTo(new WheelCounts(0, 0, 5));
  }
}

package nerfvio.estimator.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.junit.jupiter.api.Test;

class TrackMonitorTest {
  @Test
  void noiseThatLastsOneFrameIsNoFaultButLosingTheLastingCornersIs() {
    TrackMonitor monitor = new TrackMonitor();
    monitor.add(frame(1, 40));
    monitor.add(frame(2, 40));

    assertThat(monitor.add(frame(3, 40))).isEmpty();
    assertThat(monitor.add(frame(4, 14))).contains(IntegrityEvent.SENSOR_FAULT);
    assertThat(monitor.add(frame(5, 0))).contains(IntegrityEvent.BLINDNESS);
  }

  /** So many lasting corners, and 160 that no other frame has. */
  private static CornerSet frame(int number, int lasting) {
    return new CornerSet(
        LongStream.concat(
                LongStream.range(0, lasting), LongStream.range(0, 160).map(i -> 1000L * number + i))
            .mapToObj(id -> new TrackedCorner(id, new Vec2(0, 0), new Vec2(0, 0)))
            .toList());
  }
}

package nerfvio.drivers.realsense;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SampleIntakeTest {
  private static final GreyImage PIXEL = new GreyImage(1, 1, new byte[1]);

  private long nowNs;
  private final HostClocks clocks = new HostClocks(() -> nowNs, () -> nowNs);
  private final HardwareClock timeline = new HardwareClock(clocks);
  private final SampleQueue queue = new SampleQueue();
  private final SampleIntake intake = new SampleIntake(clocks, timeline, queue, Optional.empty());

  @ParameterizedTest
  @ValueSource(ints = {63, 100, 250})
  void interpolatesALaggingAccelerometerOntoTheGyroButNotAcrossAPause(int accelHz) {
    int accelUs = 0;
    for (int gyroUs = 0; gyroUs < 2_000_000; gyroUs += 2_500) {
      nowNs = 1000L * gyroUs;
      intake.gyro(gyroUs, Vec3.X);
      for (; accelUs < gyroUs - 20_000; accelUs += 1_000_000 / accelHz) {
        if (accelUs < 1_000_000 || accelUs > 1_500_000) {
          intake.accel(accelUs, Vec3.Y.times(accelUs * 1e-6));
        }
      }
    }
    List<ImuSample> samples = imuUpToAFrame(2_000_000);
    assertThat(samples.size()).isBetween(570, 600);
    for (ImuSample sample : samples) {
      assertThat(sample.accelMPerS2().y()).isCloseTo(sample.stampNs() * 1e-9, within(1e-9));
      assertThat(Math.abs(sample.stampNs() * 1e-9 - 1.25)).isGreaterThanOrEqualTo(0.25);
    }
    assertThat(intake.fault()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(doubles = {-1e-4, 1e-4})
  void followsTheWallClockThroughADayOfDriftJitterAndWraps(double drift) {
    Random random = new Random(3);
    long firstNs = 0;
    for (long cameraUs = 0; cameraUs < 86_400_000_000L; cameraUs += 100_000) {
      long takenNs = Math.round(1000 * cameraUs * (1 + drift));
      nowNs = takenNs + random.nextInt(10_000_000);
      long stampNs = timeline.stampNs((int) cameraUs, nowNs).orElseThrow();
      firstNs = cameraUs == 0 ? stampNs : firstNs;
      if (cameraUs % 600_000_000 == 60_000_000) {
        assertThat(stampNs - firstNs).isEqualTo(1000 * cameraUs);
        assertThat(stampNs + timeline.wallMinusStampNs() - takenNs).isBetween(0L, 3_000_000L);
      }
    }
  }

  @Test
  void aClockThatStepsBackIsAFaultEvenIfItCatchesUp() {
    for (int i = 0; i < 100; i++) {
      nowNs += 5_000_000;
      intake.gyro(5_000 * (i < 50 ? i : i - 20), Vec3.X);
    }
    assertThat(intake.fault()).contains("the clock of the camera's gyro jumped");
  }

  @ParameterizedTest
  @ValueSource(ints = {100_000, 900_000, 60_000_000})
  void aFewStampsFromTheFutureCostOnlyTheirFrames(int leadUs) {
    for (int i = 0; i < 100; i++) {
      nowNs += 10_000_000;
      intake.gyro(10_000 * i, Vec3.X);
      intake.accel(10_000 * i, Vec3.Y);
      intake.image(10_000 * i + (i >= 50 && i < 53 ? leadUs : 0), PIXEL);
    }
    assertThat(queue.skipped()).containsEntry("bad_stamp", 3L).doesNotContainKey("frame_lost");
    assertThat(intake.fault()).isEmpty();
    assertThat(timeline.wallMinusStampNs()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {2_500, 4_000, 15_873})
  void countsLostReadingsAtAnyRateAndTakesNoJitterForALoss(int periodUs) {
    Random random = new Random(5);
    long lost = 0;
    for (int i = 0; i < 3000; i++) {
      nowNs = 1000L * periodUs * (i + 1);
      if (i > 100 && (i % 97 == 0 || i % 500 < 3)) {
        lost++;
      } else {
        intake.accel(periodUs * i + random.nextInt(periodUs / 8), Vec3.Y);
      }
    }
    assertThat(queue.skipped()).isEqualTo(Map.of("accel_lost", lost));
  }

  @Test
  void aSlowReaderLosesOldFramesAndNoImu() {
    for (int i = 1; i <= 100; i++) {
      queue.add(new ImuSample(i, Vec3.X, Vec3.Y));
      queue.add(new CameraFrame(i, PIXEL));
    }
    assertThat(queue.skipped()).isEqualTo(Map.of("frame_not_read_in_time", 96L));
    for (int i = 1; i <= 97; i++) {
      assertThat(queue.take()).isEqualTo(new ImuSample(i, Vec3.X, Vec3.Y));
    }
    assertThat(queue.take()).isEqualTo(new CameraFrame(97, PIXEL));
  }

  private List<ImuSample> imuUpToAFrame(int ticksUs) {
    intake.image(ticksUs, PIXEL);
    List<ImuSample> samples = new ArrayList<>();
    for (SensorSample next = queue.take(); next instanceof ImuSample imu; next = queue.take()) {
      samples.add(imu);
    }
    return samples;
  }
}

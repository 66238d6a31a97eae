package nerfvio.estimator.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;

class ImuMonitorTest {
  private static final double HZ = 400;
  private static final Vec3 UP = Vec3.Z.times(9.81);

  private final ImuMonitor monitor = new ImuMonitor();
  private final Random random = new Random(1);

  @Test
  void aClippedGyroIsReplacedAndItsDoubtCoversWhatItHid() {
    List<ImuSample> used = run(3, t -> t >= 2 && t < 2.1 ? withRateX(swung(t), 17.4) : swung(t));

    double errorRad = 0;
    double variance = 0;
    for (ImuSample sample : used.subList(800, 840)) {
      errorRad += (sample.gyroRadPerS().x() - rate(Nanos.toSeconds(sample.stampNs()))) / HZ;
      variance += Math.pow(sample.doubt().gyro(), 2) / HZ;
    }
    assertThat(Math.abs(errorRad)).isLessThan(0.05).isLessThan(Math.sqrt(variance));
    assertThat(monitor.faultSince(Nanos.ofSeconds(2))).contains(SensorFault.IMU_JUMPS);
    assertThat(used.subList(850, used.size())).noneMatch(sample -> sample.doubt().isOfAFault());
  }

  @Test
  void aSpinThatRunsIntoTheFullScaleIsDoubted() {
    run(3, t -> withRateX(swung(t), Math.min(4.36, 2 * t + 0.004 * random.nextGaussian())));
    assertThat(monitor.faultSince(Nanos.ofSeconds(2.9))).isPresent();
  }

  @Test
  void aRepeatedReadingIsAFaultWithinATenthOfASecondAndUntilItEnds() {
    ImuSample held = swung(2);
    List<ImuSample> used =
        run(5, t -> t >= 2 && t < 4 ? sample(t, held.gyroRadPerS(), held.accelMPerS2()) : swung(t));

    assertThat(used.subList(840, 1600)).allMatch(sample -> sample.doubt().gyro() > 0.1);
    assertThat(monitor.faultSince(Nanos.ofSeconds(3.9))).contains(SensorFault.IMU_REPEATS);
    assertThat(monitor.faultSince(Nanos.ofSeconds(4.02))).isEmpty();
  }

  @Test
  void aQuantisedAndResampledImuAtRestHasNoFault() {
    Vec3[] force = {UP};
    run(
        600,
        t -> {
          if (Math.round(t * HZ) % 6 == 0) {
            force[0] = rounded(UP.plus(Vec3.gaussian(random, 0.015)), 0.019);
          }
          return sample(t, rounded(Vec3.gaussian(random, 0.002), 0.001), force[0]);
        });
    assertThat(monitor.faultSince(0)).isEmpty();
  }

  @Test
  void anInterpolatedAccelerometerAtRestHasNoFaultAndIsNoSimulation() {
    Vec3[] ends = {UP, UP};
    run(
        120,
        t -> {
          long phase = Math.round(t * HZ) % 6;
          if (phase == 0) {
            ends[0] = ends[1];
            ends[1] = rounded(UP.plus(Vec3.gaussian(random, 0.008)), 0.019);
          }
          assertThat(monitor.isNoisy() || t < 0.1).isTrue();
          return sample(
              t,
              rounded(Vec3.gaussian(random, 0.002), 0.001),
              ends[0].plus(ends[1].minus(ends[0]).times(phase / 6.0)));
        });
    assertThat(monitor.faultSince(0)).isEmpty();
  }

  @Test
  void aMotorsShakingSoonCountsAsMotion() {
    List<ImuSample> used =
        run(
            10,
            t ->
                sample(
                    t,
                    Vec3.gaussian(random, t < 2 ? 0.004 : 0.1),
                    UP.plus(Vec3.gaussian(random, t < 2 ? 0.04 : 2))));
    assertThat(used.subList(1000, used.size())).noneMatch(sample -> sample.doubt().isOfAFault());
  }

  @Test
  void aSimulationWithNoNoiseMayRepeat() {
    run(5, t -> sample(t, Vec3.X.times(t < 2 ? 1 - Math.cos(Math.PI * t) : 0), UP));
    assertThat(monitor.faultSince(0)).isEmpty();
    assertThat(monitor.isNoisy()).isFalse();
  }

  private List<ImuSample> run(double seconds, DoubleFunction<ImuSample> imu) {
    return IntStream.range(0, (int) (seconds * HZ))
        .mapToObj(i -> monitor.check(imu.apply(i / HZ)))
        .toList();
  }

  private static double rate(double t) {
    return Math.sin(4 * t);
  }

  private ImuSample swung(double t) {
    return sample(
        t,
        Vec3.X.times(rate(t)).plus(Vec3.gaussian(random, 0.004)),
        UP.plus(Vec3.gaussian(random, 0.04)));
  }

  private static ImuSample withRateX(ImuSample sample, double radPerS) {
    Vec3 rate = sample.gyroRadPerS();
    return sample.withReadings(new Vec3(radPerS, rate.y(), rate.z()), sample.accelMPerS2());
  }

  private static ImuSample sample(double t, Vec3 rate, Vec3 force) {
    return new ImuSample(Nanos.ofSeconds(t), rate, force);
  }

  private static Vec3 rounded(Vec3 v, double step) {
    return new Vec3(Math.rint(v.x() / step), Math.rint(v.y() / step), Math.rint(v.z() / step))
        .times(step);
  }
}

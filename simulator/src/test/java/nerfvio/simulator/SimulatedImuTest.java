package nerfvio.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SimulatedImuTest {
  private static List<ImuSample> samples(Scenario scenario) {
    SimulatedImu imu = new SimulatedImu(new Motion(scenario), scenario);
    return LongStream.rangeClosed(0, Nanos.ofSeconds(scenario.seconds()) / SimulatedImu.PERIOD_NS)
        .map(i -> i * SimulatedImu.PERIOD_NS)
        .mapToObj(stampNs -> imu.sample(stampNs, Nanos.toSeconds(stampNs)))
        .toList();
  }

  @ParameterizedTest
  @EnumSource(Trip.class)
  void deadReckoningFromRestFollowsThePath(Trip trip) {
    Motion motion = new Motion(Scenario.of(trip, 60));
    InertialState end =
        new Preintegration(
                samples(Scenario.of(trip, 16).withoutNoise()), Vec3.ZERO, Vec3.ZERO, ImuNoise.D455)
            .predict(new InertialState(motion.mapFromImu(0), Vec3.ZERO, Vec3.ZERO, Vec3.ZERO));

    assertThat(motion.mapFromImu(16).distanceTo(motion.mapFromImu(0))).isGreaterThan(1);
    assertThat(end.worldFromImu().distanceTo(motion.mapFromImu(16))).isLessThan(0.003);
    assertThat(end.worldFromImu().angleToRad(motion.mapFromImu(16))).isLessThan(1e-5);
  }

  @ParameterizedTest
  @EnumSource(Trip.class)
  void aMovingStartMovesAtOnce(Trip trip) {
    Motion motion = new Motion(Scenario.of(trip, 60).withMovingStart());
    assertThat(motion.mapFromImu(0.1).distanceTo(motion.mapFromImu(0))).isGreaterThan(0.02);
  }

  @Test
  void theNoiseIsAsCalibrated() {
    Scenario scenario = Scenario.of(Trip.SURVEY, 10);
    List<ImuSample> noisy = samples(scenario);
    List<ImuSample> exact = samples(scenario.withoutNoise());
    double[] gyro = new double[noisy.size()];
    double[] accel = new double[noisy.size()];
    Arrays.setAll(gyro, i -> noisy.get(i).gyroRadPerS().x() - exact.get(i).gyroRadPerS().x());
    Arrays.setAll(accel, i -> noisy.get(i).accelMPerS2().z() - exact.get(i).accelMPerS2().z());

    assertThat(density(gyro)).isCloseTo(ImuNoise.D455.gyroDensity(), withinPercentage(5));
    assertThat(density(accel)).isCloseTo(ImuNoise.D455.accelDensity(), withinPercentage(5));
  }

  /**
   * Returns the noise density σ(τ) √τ, from the Allan deviation σ over one period τ, which a slow
   * bias does not affect.
   */
  private static double density(double[] errors) {
    double meanSquare =
        IntStream.range(1, errors.length)
            .mapToDouble(i -> Math.pow(errors[i] - errors[i - 1], 2))
            .average()
            .orElseThrow();
    return Math.sqrt(meanSquare / 2 / 400);
  }
}

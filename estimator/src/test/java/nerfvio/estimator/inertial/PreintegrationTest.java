package nerfvio.estimator.inertial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.estimator.testing.SyntheticRig;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class PreintegrationTest {
  private static final long END_NS = 500_000_000;
  private static final Vec3 GYRO_BIAS = new Vec3(0.02, -0.03, 0.05);
  private static final Vec3 ACCEL_BIAS = new Vec3(0.1, 0.2, -0.1);

  private final SyntheticRig rig = rig(0);
  private final List<ImuSample> samples = rig.imuSamples(0, END_NS);
  private final Preintegration exact = integrate(samples, GYRO_BIAS, ACCEL_BIAS);
  private final InertialState start =
      new InertialState(rig.worldFromImu(0), rig.velocityInWorld(0), GYRO_BIAS, ACCEL_BIAS);

  @Test
  void predictsTheTrueMotion() {
    InertialState end = exact.predict(start);
    assertThat(exact.durationS()).isCloseTo(0.5, within(1e-12));
    assertThat(end.worldFromImu().distanceTo(rig.worldFromImu(END_NS))).isLessThan(1e-5);
    assertThat(end.worldFromImu().angleToRad(rig.worldFromImu(END_NS))).isLessThan(1e-6);
    assertThat(end.velocityInWorld().minus(rig.velocityInWorld(END_NS)).norm()).isLessThan(1e-5);
  }

  @Test
  void correctsForBiasesThatItWasNotIntegratedWith() {
    InertialState end = integrate(samples, Vec3.ZERO, Vec3.ZERO).predict(start);
    assertThat(end.worldFromImu().distanceTo(rig.worldFromImu(END_NS))).isLessThan(1e-3);
    assertThat(end.worldFromImu().angleToRad(rig.worldFromImu(END_NS))).isLessThan(1e-4);
    assertThat(end.velocityInWorld().minus(rig.velocityInWorld(END_NS)).norm()).isLessThan(3e-3);
  }

  @Test
  void biasJacobianMatchesFiniteDifferences() {
    FiniteDifferences.assertJacobian(
        exact.biasJacobian(),
        step ->
            errorOf(
                integrate(
                    samples, GYRO_BIAS.plus(Vec3.of(step, 0)), ACCEL_BIAS.plus(Vec3.of(step, 3)))));
  }

  @Test
  void intrinsicsJacobianMatchesFiniteDifferences() {
    ImuBias bias = new ImuBias(GYRO_BIAS, ACCEL_BIAS);
    FiniteDifferences.assertJacobian(
        new Preintegration(samples, ImuIntrinsics.IDEAL, bias, ImuNoise.D455).intrinsicsJacobian(),
        step -> {
          ImuIntrinsics intrinsics = ImuIntrinsics.IDEAL.plus(step, 0);
          return errorOf(
              integrate(
                  samples.stream().map(intrinsics::corrected).toList(), GYRO_BIAS, ACCEL_BIAS));
        });
  }

  @Test
  void covarianceMatchesMonteCarloRuns() {
    SyntheticRig noisy = rig(1);
    int runs = 1000;
    DMatrixRMaj sampleCovariance = new DMatrixRMaj(9, 9);
    for (int run = 0; run < runs; run++) {
      DMatrixRMaj error =
          new DMatrixRMaj(errorOf(integrate(noisy.imuSamples(0, END_NS), GYRO_BIAS, ACCEL_BIAS)));
      CommonOps_DDRM.multAddTransB(1.0 / runs, error, error, sampleCovariance);
    }
    DMatrixRMaj stated = exact.covariance();
    for (int i = 0; i < 9; i++) {
      for (int j = 0; j < 9; j++) {
        double sigma = Math.sqrt((i == j ? 2 : 1) * stated.get(i, i) * stated.get(j, j) / runs);
        assertThat(sampleCovariance.get(i, j))
            .as("%d, %d", i, j)
            .isCloseTo(stated.get(i, j), within(4 * sigma));
      }
    }
  }

  private double[] errorOf(Preintegration other) {
    return Stream.of(
            other.deltaPosition().minus(exact.deltaPosition()),
            other.deltaRotation().times(exact.deltaRotation().inverse()).log(),
            other.deltaVelocity().minus(exact.deltaVelocity()))
        .flatMapToDouble(part -> Arrays.stream(part.toArray()))
        .toArray();
  }

  private static Preintegration integrate(List<ImuSample> samples, Vec3 gyroBias, Vec3 accelBias) {
    return new Preintegration(samples, gyroBias, accelBias, ImuNoise.D455);
  }

  private static SyntheticRig rig(double noiseScale) {
    SyntheticRig.Errors errors = new SyntheticRig.Errors(noiseScale, GYRO_BIAS, ACCEL_BIAS, 0);
    return new SyntheticRig(SyntheticRig.handHeld(), errors, 4);
  }
}

package nerfvio.estimator.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScaleCheckTest {
  /** A map that is not z-up. */
  private static final So3 MAP_FROM_WORLD = So3.exp(new Vec3(1, -0.5, 2));

  @ParameterizedTest
  @ValueSource(doubles = {0.25, 0.7, 4})
  void statesTheScaleToBuildWith(double metresPerUnit) {
    String message = check(SyntheticRig.handHeld(), metresPerUnit).orElseThrow().message();
    double stated =
        Double.parseDouble(message.replaceAll(".*input.metres_per_unit=([\\d.]+),.*", "$1"));
    assertThat(stated).isCloseTo(metresPerUnit, withinPercentage(8));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.95, 1, 1.05})
  void aMetricMapPasses(double metresPerUnit) {
    assertThat(check(SyntheticRig.handHeld(), metresPerUnit)).isEmpty();
  }

  @Test
  void constantVelocityLeavesTheScaleUnobservable() {
    assertThat(check(SyntheticRig.constantVelocity(new Vec3(0.5, 0, 0)), 3)).isEmpty();
  }

  private static Optional<Finding> check(DoubleFunction<Se3> path, double metresPerUnit) {
    SyntheticRig rig = new SyntheticRig(path, SyntheticRig.Errors.TYPICAL, 2);
    ScaleCheck check = new ScaleCheck(SyntheticRig.CALIBRATION);
    Random random = new Random(3);
    for (long stampNs = 0; stampNs < Nanos.ofSeconds(12); stampNs += SyntheticRig.IMU_PERIOD_NS) {
      check.addImu(rig.imuSample(stampNs));
      if (stampNs % Nanos.ofSeconds(0.3) == 0) {
        Se3 located =
            rig.worldFromCamera(stampNs)
                .perturbed(Vec3.gaussian(random, 0.003), Vec3.gaussian(random, 0.002));
        Se3 inMap =
            new Se3(MAP_FROM_WORLD, Vec3.X)
                .times(new Se3(located.rotation(), located.translation().times(1 / metresPerUnit)));
        Optional<Finding> finding = check.addPose(stampNs, inMap);
        if (finding.isPresent()) {
          return finding;
        }
      }
    }
    return Optional.empty();
  }
}

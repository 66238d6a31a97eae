package nerfvio.methods.adaptive.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import nerfvio.device.settings.NetworkKind;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.methods.adaptive.AdaptiveNetworks;
import nerfvio.methods.adaptive.FlowCorrection;
import nerfvio.methods.adaptive.TrainingSample;
import org.junit.jupiter.api.Test;

class ContinualLearnerTest {
  private static final Weights SHIPPED = WeightsFile.shipped();

  @Test
  void theShippedWeightsFindAShiftFlagAMismatchAndPredictNoBias() {
    AdaptiveNetworks networks = new NetworkInference(() -> SHIPPED);
    Vec2 shiftPx = new Vec2(0.4, -0.3);
    for (int seed = 0; seed < 10; seed++) {
      AdaptiveNetworks.Reference first = networks.encode(TrainingSamples.patch(seed));
      FlowCorrection match = first.compare(TrainingSamples.patch(seed, shiftPx)).orElseThrow();
      assertThat(match.warp().shiftPx().minus(shiftPx).norm()).isLessThan(0.15);
      assertThat(first.compare(TrainingSamples.patch(seed + 100)).orElseThrow().sigmaPx())
          .isGreaterThan(5 * match.sigmaPx());
    }
    assertThat(gyroBias(SHIPPED, Vec3.X).norm()).isZero();
  }

  @Test
  void aScaleErrorIsLearnedAndTheWeightsInUseAreLeftAlone() {
    Weights better = round(seed -> 0.01).better().orElseThrow();
    Vec3 rate = new Vec3(0.3, -0.4, 0.2);
    assertThat(gyroBias(better, rate).minus(rate.times(0.01)).norm()).isLessThan(0.001);
    assertThat(better.updates(NetworkKind.IMU)).isOne();
    assertThat(better.vision).isSameAs(SHIPPED.vision);
    assertThat(gyroBias(SHIPPED, rate).norm()).isZero();
  }

  @Test
  void whatTheNewestSamplesContradictIsNotAdopted() {
    ContinualLearner.Round round = round(seed -> seed < 60 ? 0.01 : 0);
    assertThat(round.lossAfter()).isGreaterThan(round.lossBefore());
    assertThat(round.better()).isEmpty();
  }

  @Test
  void theHeldOutSamplesAndThoseJustBeforeThemAreNotTrainedOn() {
    ContinualLearner.Round round = round(seed -> seed < 60 ? 0 : 0.01);
    assertThat(round.lossAfter()).isCloseTo(round.lossBefore(), withinPercentage(2));
  }

  @Test
  void aGainMustBeSteadyAndANumber() {
    double[] before = {1, 1, 1, 1};
    assertThat(ContinualLearner.isClearlyLess(new double[] {0.9, 0.8, 0.9, 0.9}, before)).isTrue();
    assertThat(ContinualLearner.isClearlyLess(new double[] {0, 1.1, 1, 1.1}, before)).isFalse();
    assertThat(ContinualLearner.isClearlyLess(new double[] {0, 0, 0, Double.NaN}, before))
        .isFalse();
  }

  @Test
  void theNumberOfSamplesIsBounded() {
    ContinualLearner learner = new ContinualLearner(NetworkKind.IMU, 0);
    assertThat(learner.train(SHIPPED)).isEmpty();
    TrainingSample sample = TrainingSamples.motion(0, 0);
    IntStream.range(0, 100_000).forEach(i -> learner.add(sample));
    assertThat(learner.readiness()).isBetween(5.0, 21.0);
  }

  @Test
  void weightsComeBackFromTheirFileAndAnyDamageIsNamed() throws IOException {
    byte[] file = bytes(SHIPPED);
    assertThat(file.length).isLessThan(2_000_000);
    assertThat(bytes(WeightsFile.read(new ByteArrayInputStream(file)))).isEqualTo(file);
    for (int at = 12; at < file.length; at += 997) {
      byte[] flipped = file.clone();
      flipped[at] ^= 4;
      assertRefused(flipped, "checksum");
      assertRefused(Arrays.copyOf(file, at), "cut short");
    }
    assertRefused(new byte[0], "not weights");
    assertRefused(Arrays.copyOf(file, file.length + 1), "after their end");
    file[11]++;
    assertRefused(file, "format 2, and this nerfvio reads 1: update");
  }

  private static void assertRefused(byte[] file, String words) {
    assertThatThrownBy(() -> WeightsFile.read(new ByteArrayInputStream(file)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(words);
  }

  private static byte[] bytes(Weights weights) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    WeightsFile.write(weights, out);
    return out.toByteArray();
  }

  private static ContinualLearner.Round round(IntToDoubleFunction scaleError) {
    ContinualLearner learner = new ContinualLearner(NetworkKind.IMU, 0);
    IntStream.range(0, 100)
        .forEach(
            seed ->
                learner.add(TrainingSamples.motion(7919L * seed, scaleError.applyAsDouble(seed))));
    return learner.train(SHIPPED).orElseThrow();
  }

  private static Vec3 gyroBias(Weights weights, Vec3 rate) {
    return new NetworkInference(() -> weights)
        .biasFromMotion(ImuBias.ZERO)
        .apply(List.of(new ImuSample(0, rate, Vec3.Z.times(9.81))))
        .gyroRadPerS();
  }
}

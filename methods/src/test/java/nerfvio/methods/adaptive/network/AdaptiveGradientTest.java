package nerfvio.methods.adaptive.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.testing.FiniteDifferences;
import nerfvio.methods.adaptive.Patch;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Gradients;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class AdaptiveGradientTest {
  private static final Vec2 SHIFT_PX = new Vec2(0.7, -0.4);
  private static final FlowLoss SHIFT = FlowLoss.shift(SHIFT_PX);
  private static final FlowLoss STRAIN = FlowLoss.strain(new Mat2(0.03, -0.02, 0.01, 0.04));
  private static final FlowLoss PHOTOMETRIC =
      new PhotometricLoss(TrainingSamples.patch(1), TrainingSamples.patch(1, SHIFT_PX));

  @Test
  void eachLossOnAPredictionHasTheRightGradient() {
    double[] outputs = {0.3, -1.2, 0.1, 0.2, -0.1, 0.05, -1};
    for (FlowLoss loss : List.of(SHIFT, STRAIN, PHOTOMETRIC)) {
      double[] gradient = new double[outputs.length];
      loss.evaluate(outputs, gradient);
      FiniteDifferences.assertJacobian(
          new DMatrixRMaj(new double[][] {gradient}),
          delta ->
              new double[] {
                loss.evaluate(
                    IntStream.range(0, delta.length)
                        .mapToDouble(i -> outputs[i] + delta[i])
                        .toArray(),
                    new double[delta.length])
              });
    }
  }

  @Test
  void thePhotometricLossIsLeastAtTheTrueShift() {
    double least = PHOTOMETRIC.evaluate(new double[] {0.7, -0.4}, new double[2]);
    for (double[] other :
        new double[][] {{0.6, -0.4}, {0.8, -0.4}, {0.7, -0.3}, {0.7, -0.5}, {50, -50}}) {
      assertThat(PHOTOMETRIC.evaluate(other, new double[2])).isGreaterThan(least);
    }
  }

  @Test
  void everyLayerOfTheCorrespondenceNetworkHasTheRightGradient() {
    VisionNet net = VisionNet.random(new Random(1));
    // Each ReLU is kept far from its kink, on one side or the other: in the encoder, by patches of
    // two greys and kernels with one strong tap.
    float[] taps = net.encoder().layers().get(0).weights();
    IntStream.range(0, taps.length)
        .forEach(i -> taps[i] = i % 17 == 0 && i < 16 * 17 ? 1.5f : taps[i] / 10);
    List<DenseLayer> dense = net.predictor().layers();
    for (DenseLayer layer : dense.subList(0, 2)) {
      IntStream.range(0, layer.weights().length).forEach(i -> layer.weights()[i] *= 0.2f);
      IntStream.range(0, layer.outputs()).forEach(i -> layer.bias()[i] = i % 4 == 0 ? -3 : 3);
    }
    VisionPass pass = new VisionPass(net, 2);
    List<VisionPass.Pair> pairs =
        List.of(
            new VisionPass.Pair(
                twoTone(TrainingSamples.patch(1)),
                twoTone(TrainingSamples.patch(1, SHIFT_PX)),
                SHIFT.plus(PHOTOMETRIC)),
            new VisionPass.Pair(
                twoTone(TrainingSamples.patch(2)),
                twoTone(TrainingSamples.patch(2, new Vec2(-1, 0.5))),
                SHIFT.plus(STRAIN)));
    Gradients.assertRight(pass.parameters().subList(0, 3), 5e-3, 1e-2, () -> pass.run(pairs));
    // The fourth is the features' bias, which no distance depends on.
    assertThat(pass.parameters().get(3).gradient()).containsExactly(new float[16], within(1e-4f));
    Gradients.assertRight(pass.parameters().subList(4, 10), 2e-2, 1e-2, () -> pass.run(pairs));
  }

  @Test
  void everyLayerOfTheBiasNetworkHasTheRightGradient() {
    Random random = new Random(1);
    BiasNet blank = BiasNet.untrained(random);
    BiasNet net =
        new BiasNet(
            blank.in(),
            blank.gru(),
            DenseLayer.random(blank.gru().width(), BiasNet.AXES, 1, random));
    BiasPass pass = new BiasPass(net, 23);
    List<PreintegrationLoss> batch =
        Stream.of(1, 2)
            .map(seed -> new PreintegrationLoss(TrainingSamples.motion(seed, 0.01)))
            .toList();
    Gradients.assertRight(pass.parameters(), 1e-2, 5e-3, () -> BiasFineTuner.run(pass, batch));
  }

  @Test
  void thePreintegrationLossVanishesAtEachFramesTrueBias() {
    TrainingSample.Motion sample = TrainingSamples.motion(1, 0.02);
    PreintegrationLoss loss = new PreintegrationLoss(sample);
    float[] outputs = new float[10 * BiasNet.AXES];
    assertThat(loss.evaluate(outputs, 0, outputs.clone())).isGreaterThan(3);
    for (int i = 0; i < 30; i++) {
      double readRadPerS = sample.frames().get(i / 3).get(4).gyroRadPerS().get(i % 3);
      outputs[i / 3 * BiasNet.AXES + i % 3] =
          (float) (readRadPerS * 0.02 / 1.02 / BiasNet.outputUnit(0));
    }
    assertThat(loss.evaluate(outputs, 0, outputs.clone())).isLessThan(0.002);
  }

  private static Patch twoTone(Patch patch) {
    IntStream.range(0, Patch.AREA).forEach(i -> patch.values()[i] = Math.signum(patch.values()[i]));
    return patch;
  }
}

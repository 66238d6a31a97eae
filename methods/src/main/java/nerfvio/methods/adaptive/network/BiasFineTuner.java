package nerfvio.methods.adaptive.network;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.models.network.Adam;

/** Tunes the bias network on the preintegration loss. */
final class BiasFineTuner implements FineTuner {
  private static final int BATCH = 4;
  private static final int STEPS = 400;
  private static final double RATE = 4e-3;
  private static final double WEIGHT_DECAY = 0.5;

  @Override
  public Weights train(Weights from, List<TrainingSample> samples, Random random) {
    List<PreintegrationLoss> losses = linearise(samples);
    BiasNet net = from.bias.copy();
    BiasPass pass = new BiasPass(net, BATCH * maxFrames(losses));
    Adam adam = new Adam(pass.parameters(), WEIGHT_DECAY);
    for (int step = 0; step < STEPS; step++) {
      run(pass, random.ints(BATCH, 0, losses.size()).mapToObj(losses::get).toList());
      adam.step(RATE * Math.min((step + 1) / 30.0, 1 - (double) step / STEPS));
    }
    return from.with(net);
  }

  @Override
  public double[] losses(Weights weights, List<TrainingSample> samples) {
    List<PreintegrationLoss> losses = linearise(samples);
    BiasPass pass = new BiasPass(weights.bias, maxFrames(losses));
    return losses.stream().mapToDouble(loss -> run(pass, List.of(loss))).toArray();
  }

  /** Returns the sum of the losses, and leaves its gradient in the pass's parameters. */
  static double run(BiasPass pass, List<PreintegrationLoss> batch) {
    return pass.run(
        batch.stream().flatMap(loss -> loss.inputs().stream()).toList(),
        (outputs, byOutputs) -> {
          Arrays.fill(byOutputs, 0);
          double sum = 0;
          int at = 0;
          for (PreintegrationLoss loss : batch) {
            sum += loss.evaluate(outputs, at, byOutputs);
            at += loss.inputs().size() * BiasNet.AXES;
          }
          return sum;
        });
  }

  private static List<PreintegrationLoss> linearise(List<TrainingSample> samples) {
    return samples.stream()
        .map(sample -> new PreintegrationLoss((TrainingSample.Motion) sample))
        .toList();
  }

  private static int maxFrames(List<PreintegrationLoss> losses) {
    return losses.stream().mapToInt(loss -> loss.inputs().size()).max().orElseThrow();
  }
}

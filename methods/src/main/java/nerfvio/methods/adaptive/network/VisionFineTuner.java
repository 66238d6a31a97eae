package nerfvio.methods.adaptive.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Parameter;

/**
 * Fine-tunes the correspondence predictor on the photometric and reprojection losses. Only the last
 * layer's outputs for the cells' weights and the sigma are trained. With more freedom the predictor
 * learns to agree with the estimator, which lowers the loss and raises the error.
 */
final class VisionFineTuner implements FineTuner {
  private static final int BATCH = 64;
  private static final int EPOCHS = 8;
  private static final double RATE = 5e-4;

  /** A training sample after the frozen layers. */
  private record Activation(float[] hidden, float[] volume, FlowLoss loss) {}

  @Override
  public Weights train(Weights from, List<TrainingSample> samples, Random random) {
    List<Activation> activations = activations(from.vision, samples);
    VisionNet net = from.vision.withOwnPredictor();
    DenseLayer last = net.predictor().last();
    Backpropagation pass = new Backpropagation(List.of(last), BATCH);
    Adam adam = new Adam(pass.parameters(), 0);
    float[] hidden = new float[BATCH * last.inputs()];
    float[] volumes = new float[BATCH * CostVolume.SIZE];
    float[] byVolumes = volumes.clone();
    int steps = EPOCHS * samples.size() / BATCH;
    for (int step = 0; step < steps; step++) {
      List<FlowLoss> losses = new ArrayList<>();
      for (int i = 0; i < BATCH; i++) {
        Activation drawn = activations.get(random.nextInt(activations.size()));
        System.arraycopy(drawn.hidden, 0, hidden, i * last.inputs(), last.inputs());
        System.arraycopy(drawn.volume, 0, volumes, i * CostVolume.SIZE, CostVolume.SIZE);
        losses.add(drawn.loss);
      }
      pass.run(hidden, FlowLoss.onControls(losses, volumes, byVolumes));
      pass.parameters().forEach(VisionFineTuner::freezeDampingAndGain);
      adam.step(RATE * (steps - step) / steps);
    }
    return from.with(net);
  }

  @Override
  public double[] losses(Weights weights, List<TrainingSample> samples) {
    PatchEncoder encoder = new PatchEncoder(weights.vision);
    return samples.stream()
        .map(TrainingSample.PatchPair.class::cast)
        .mapToDouble(
            pair -> {
              double[] outputs =
                  encoder
                      .encode(pair.first())
                      .fit(pair.seen(), weights.vision.predictor())
                      .outputs();
              return loss(pair).evaluate(outputs, new double[outputs.length]);
            })
        .toArray();
  }

  private static void freezeDampingAndGain(Parameter parameter) {
    for (int i = 0; i < parameter.gradient().length; i += FlowFit.CONTROLS) {
      parameter.gradient()[i + FlowFit.DAMPING] = 0;
      parameter.gradient()[i + FlowFit.GAIN] = 0;
    }
  }

  private static List<Activation> activations(VisionNet net, List<TrainingSample> samples) {
    PatchEncoder encoder = new PatchEncoder(net);
    List<Activation> activations = new ArrayList<>();
    for (TrainingSample sample : samples) {
      TrainingSample.PatchPair pair = (TrainingSample.PatchPair) sample;
      PatchEncoder.Encoded reference = encoder.encode(pair.first());
      float[] hidden = net.predictor().hidden(reference.compare(pair.seen()));
      activations.add(new Activation(hidden, reference.volume(), loss(pair)));
    }
    return activations;
  }

  private static FlowLoss loss(TrainingSample.PatchPair pair) {
    return FlowLoss.shift(pair.shiftPx()).plus(new PhotometricLoss(pair.first(), pair.seen()));
  }
}

package nerfvio.models.adaptive;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.adaptive.TrainingSample;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Parameter;

/**
 * Tunes the correspondence predictor on the photometric and reprojection losses: only the cells'
 * weights and the sigma, in its last layer. Given more freedom it learns to agree with the
 * estimator, which lowers the loss and raises the error.
 */
final class VisionFineTuner implements FineTuner {
  private static final int BATCH = 64;
  private static final int EPOCHS = 8;
  private static final double RATE = 5e-4;

  /** A lesson, carried through the layers that stay as they are. */
  private record Sample(float[] hidden, float[] volume, FlowLoss loss) {}

  @Override
  public Weights train(Weights from, List<TrainingSample> lessons, Random random) {
    List<Sample> samples = samples(from.vision, lessons);
    VisionNet net = from.vision.withOwnPredictor();
    DenseLayer last = net.predictor().last();
    Backpropagation pass = new Backpropagation(List.of(last), BATCH);
    Adam adam = new Adam(pass.parameters(), 0);
    float[] hidden = new float[BATCH * last.inputs()];
    float[] volumes = new float[BATCH * CostVolume.SIZE];
    float[] byVolumes = volumes.clone();
    int steps = EPOCHS * lessons.size() / BATCH;
    for (int step = 0; step < steps; step++) {
      List<FlowLoss> losses = new ArrayList<>();
      for (int i = 0; i < BATCH; i++) {
        Sample drawn = samples.get(random.nextInt(samples.size()));
        System.arraycopy(drawn.hidden, 0, hidden, i * last.inputs(), last.inputs());
        System.arraycopy(drawn.volume, 0, volumes, i * CostVolume.SIZE, CostVolume.SIZE);
        losses.add(drawn.loss);
      }
      pass.run(hidden, FlowLoss.onControls(losses, volumes, byVolumes));
      pass.parameters().forEach(VisionFineTuner::holdSteps);
      adam.step(RATE * (steps - step) / steps);
    }
    return from.with(net);
  }

  @Override
  public double[] losses(Weights weights, List<TrainingSample> lessons) {
    PatchEncoder encoder = new PatchEncoder(weights.vision);
    return lessons.stream()
        .map(TrainingSample.Sight.class::cast)
        .mapToDouble(
            sight -> {
              double[] outputs =
                  encoder
                      .encode(sight.first())
                      .fit(sight.seen(), weights.vision.predictor())
                      .outputs();
              return loss(sight).evaluate(outputs, new double[outputs.length]);
            })
        .toArray();
  }

  private static void holdSteps(Parameter parameter) {
    for (int i = 0; i < parameter.gradient().length; i += FlowFit.CONTROLS) {
      parameter.gradient()[i + FlowFit.DAMPING] = 0;
      parameter.gradient()[i + FlowFit.GAIN] = 0;
    }
  }

  private static List<Sample> samples(VisionNet net, List<TrainingSample> lessons) {
    PatchEncoder encoder = new PatchEncoder(net);
    List<Sample> samples = new ArrayList<>();
    for (TrainingSample lesson : lessons) {
      TrainingSample.Sight sight = (TrainingSample.Sight) lesson;
      PatchEncoder.View view = encoder.encode(sight.first());
      float[] hidden = net.predictor().hidden(view.compare(sight.seen()));
      samples.add(new Sample(hidden, view.volume(), loss(sight)));
    }
    return samples;
  }

  private static FlowLoss loss(TrainingSample.Sight sight) {
    return FlowLoss.shift(sight.shiftPx()).plus(new PhotometricLoss(sight.first(), sight.seen()));
  }
}

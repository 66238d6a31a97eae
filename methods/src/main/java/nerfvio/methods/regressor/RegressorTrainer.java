package nerfvio.methods.regressor;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.DropoutNet;
import nerfvio.models.network.Layer;
import nerfvio.models.network.Parameter;
import nerfvio.models.network.WhitenedDescent;
import nerfvio.models.relocalization.PoseOutput;
import nerfvio.models.relocalization.TrainingView;

/**
 * Trains a regressor's network. Each batch is computed as two halves, so the result does not depend
 * on the number of cores.
 */
final class RegressorTrainer {
  private static final int[] CHANNELS = {16, 32, 64, 128};
  private static final int HALF_BATCH = 64;
  private static final double PEAK_RATE = 0.002;
  private static final double WHITENED_RATE = 0.012;
  private static final double WARM_UP_SHARE = 0.02;
  private static final double WEIGHT_DECAY = 0.01;
  private static final double ROTATION_SIGMA_RAD = 0.06;

  /** How many of each half's samples are made foreign, and how many are photographs. */
  private static final int FOREIGN = 5;

  private static final int PHOTOGRAPHS = 4;
  private static final int PIXELS = Regressor.WIDTH * Regressor.HEIGHT;

  private final List<TrainingView> photographs;
  private final List<TrainingView> renders;
  private final DropoutNet network;

  private RegressorTrainer(List<TrainingView> photographs, List<TrainingView> renders) {
    this.photographs = photographs.isEmpty() ? renders : photographs;
    this.renders = renders.isEmpty() ? photographs : renders;
    network =
        DropoutNet.random(
            new Random(5),
            Regressor.WIDTH,
            Regressor.HEIGHT,
            CHANNELS,
            256,
            256,
            RegressorLoss.OUTPUTS);
    // The output's axes start distinct, so that even a blank image gives a rotation.
    PoseOutput.of(this.photographs.get(0).mapFromCamera())
        .copyInto(network.head().last().bias(), 0, 0.1);
  }

  /** One of the lists may be empty. */
  static DropoutNet train(
      List<TrainingView> photographs, List<TrainingView> renders, int steps, Runnable afterStep) {
    RegressorTrainer trainer = new RegressorTrainer(photographs, renders);
    List<Half> halves = List.of(trainer.new Half(1), trainer.new Half(2));
    List<Parameter> sums = halves.get(0).backpropagation.parameters();
    List<Parameter> others = halves.get(1).backpropagation.parameters();
    List<Layer> layers = trainer.network.layers();
    int whitened = layers.size() - 1;
    List<WhitenedDescent> descents =
        IntStream.range(0, whitened)
            .mapToObj(i -> new WhitenedDescent(sums.get(i), layers.get(i).kernel().inputs()))
            .toList();
    Adam adam = new Adam(sums.subList(whitened, sums.size()), WEIGHT_DECAY);
    for (int step = 0; step < steps; step++) {
      halves.parallelStream().forEach(Half::run);
      for (int i = 0; i < sums.size(); i++) {
        float[] sum = sums.get(i).gradient();
        Elementwise.addScaled(sum, 0, 1, others.get(i).gradient(), 0, sum.length);
      }
      double done = (step + 0.5) / steps;
      double share = Math.min(done / WARM_UP_SHARE, 1 - done);
      adam.step(PEAK_RATE * share);
      descents.parallelStream()
          .forEach(descent -> descent.step(WHITENED_RATE * share, WEIGHT_DECAY));
      afterStep.run();
    }
    return trainer.network;
  }

  private final class Half {
    private final Backpropagation backpropagation =
        new Backpropagation(network.layers(), HALF_BATCH);
    private final float[] inputs = new float[HALF_BATCH * PIXELS];
    private final Se3[] truths = new Se3[HALF_BATCH];
    private final Random random;
    private final InputAugmenter augmenter;

    Half(long seed) {
      random = new Random(seed);
      augmenter = new InputAugmenter(random);
    }

    void run() {
      for (int i = 0; i < HALF_BATCH; i++) {
        // Foreign samples include photographs and renders, so that only their content marks them.
        List<TrainingView> pool = i == 0 || i >= HALF_BATCH - PHOTOGRAPHS ? photographs : renders;
        TrainingView example = pool.get(random.nextInt(pool.size()));
        So3 rotation = So3.exp(Vec3.gaussian(random, ROTATION_SIGMA_RAD));
        example.source().cut(rotation, Regressor.WIDTH, Regressor.HEIGHT, inputs, i * PIXELS);
        if (i < FOREIGN) {
          augmenter.makeForeign(inputs, i * PIXELS);
        }
        augmenter.augment(inputs, i * PIXELS);
        truths[i] = example.mapFromCamera().times(new Se3(rotation, Vec3.ZERO));
      }
      backpropagation.run(inputs, this::loss, values -> DropoutNet.drop(values, random));
    }

    private double loss(float[] outputs, float[] gradient) {
      double sum = 0;
      for (int i = 0; i < HALF_BATCH; i++) {
        int start = i * RegressorLoss.OUTPUTS;
        // Without the weight σ (Seitzer et al., 2022), the hard views would never be learned.
        double sigmaM = RegressorLoss.sigmaM(outputs, start);
        sum +=
            i < FOREIGN
                ? RegressorLoss.ofForeign(outputs, start, 1.0 / HALF_BATCH, gradient)
                : RegressorLoss.of(
                    truths[i], sigmaM, outputs, start, sigmaM / HALF_BATCH, gradient);
      }
      return sum / HALF_BATCH;
    }
  }
}

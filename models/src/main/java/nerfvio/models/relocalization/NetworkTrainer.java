package nerfvio.models.relocalization;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Mlp;

/** Trains the initialization MLP on views with known poses, on the caller's thread. */
final class NetworkTrainer {
  private static final int[] WIDTHS = {
    ThumbnailSource.THUMBNAIL_PIXELS, 256, 192, 192, 128, 128, 64, PoseOutput.LENGTH
  };
  private static final int BATCH = 128;
  private static final double PEAK_RATE = 0.002;
  private static final double WARM_UP_SHARE = 0.05;
  private static final double WEIGHT_DECAY = 0.05;
  private static final double ROTATION_SIGMA_RAD = 0.07;
  private static final double NOISE = 0.3;
  private static final double SHIFT_SIGMA_M = 0.2;
  private static final double AIM_SIGMA_RAD = 0.12;

  /** The loss is √(d² + this²), which bounds the gradient of views that the map shows badly. */
  private static final double SOFTENING_M = 0.05;

  private final List<TrainingView> examples;
  private final Random random = new Random(2);
  private final float[] inputs = new float[BATCH * ThumbnailSource.THUMBNAIL_PIXELS];
  private final Se3[] truths = new Se3[BATCH];
  private final NoiseTable noise = new NoiseTable(random);

  private NetworkTrainer(List<TrainingView> examples) {
    this.examples = examples;
  }

  /** A pose near one of the survey's, to render an example at. */
  static Se3 poseAround(List<Se3> survey, Random random) {
    return survey
        .get(random.nextInt(survey.size()))
        .perturbed(Vec3.gaussian(random, SHIFT_SIGMA_M), Vec3.gaussian(random, AIM_SIGMA_RAD));
  }

  static NetworkProposer train(List<TrainingView> examples, int steps, Runnable afterStep) {
    NetworkTrainer trainer = new NetworkTrainer(examples);
    Mlp network = trainer.untrained();
    Backpropagation backpropagation = new Backpropagation(network.layers(), BATCH);
    Adam adam = new Adam(backpropagation.parameters(), WEIGHT_DECAY);
    Vec3 centre = trainer.centre();
    for (int step = 0; step < steps; step++) {
      trainer.drawBatch(centre);
      backpropagation.run(trainer.inputs, (out, gradient) -> loss(trainer.truths, out, gradient));
      double done = (step + 0.5) / steps;
      adam.step(PEAK_RATE * Math.min(done / WARM_UP_SHARE, 1 - done));
      afterStep.run();
    }
    for (int axis = 0; axis < 3; axis++) {
      network.last().bias()[axis] += (float) centre.get(axis);
    }
    return new NetworkProposer(examples.get(0).source().lens(), network);
  }

  /** The batch's mean softened distance. */
  static double loss(Se3[] truths, float[] outputs, float[] gradient) {
    double sum = 0;
    for (int i = 0; i < truths.length; i++) {
      PoseOutput output = PoseOutput.of(outputs, i * PoseOutput.LENGTH);
      GeodesicLoss loss = GeodesicLoss.between(truths[i], output.pose());
      double distance = Math.sqrt(loss.squaredDistance() + SOFTENING_M * SOFTENING_M);
      output
          .gradient(loss)
          .copyInto(gradient, i * PoseOutput.LENGTH, 0.5 / distance / truths.length);
      sum += distance;
    }
    return sum / truths.length;
  }

  /**
   * Makes the initial network. Its output's axes are distinct, so that even a blank image gives a
   * rotation.
   */
  private Mlp untrained() {
    Mlp network = Mlp.random(random, WIDTHS);
    PoseOutput.of(new Se3(examples.get(0).mapFromCamera().rotation(), Vec3.ZERO))
        .copyInto(network.last().bias(), 0, 0.1);
    return network;
  }

  /** Positions are learned about the survey's centre, however far off the map's origin lies. */
  private Vec3 centre() {
    return examples.stream()
        .map(example -> example.mapFromCamera().translation())
        .reduce(Vec3.ZERO, Vec3::plus)
        .times(1.0 / examples.size());
  }

  private void drawBatch(Vec3 centre) {
    int pixels = ThumbnailSource.THUMBNAIL_PIXELS;
    for (int i = 0; i < BATCH; i++) {
      TrainingView example = examples.get(random.nextInt(examples.size()));
      So3 rotation = So3.exp(Vec3.gaussian(random, ROTATION_SIGMA_RAD));
      example.source().cut(rotation, inputs, i * pixels);
      noise.addTo(inputs, i * pixels, pixels, NOISE);
      Se3 pose = example.mapFromCamera();
      truths[i] = new Se3(pose.rotation().times(rotation), pose.translation().minus(centre));
    }
  }
}

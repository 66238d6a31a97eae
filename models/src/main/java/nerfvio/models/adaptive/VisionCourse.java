package nerfvio.models.adaptive;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.adaptive.Lesson;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Parameter;

/**
 * Tunes the correspondence predictor on the photometric and reprojection losses: only the cells'
 * weights and the sigma, in its last layer. Given more freedom it learns to agree with the
 * estimator, which lowers the loss and raises the error.
 */
final class VisionCourse implements Course {
  private static final int BATCH = 64;
  private static final int EPOCHS = 8;
  private static final double RATE = 5e-4;

  @Override
  public Weights train(Weights from, List<Lesson> lessons, Random random) {
    PatchEncoder encoder = new PatchEncoder(from.vision);
    List<float[]> volumes = lessons.stream().map(lesson -> volume(encoder, lesson)).toList();
    VisionNet net = from.vision.withOwnPredictor();
    PredictorPass pass = new PredictorPass(net.predictor(), BATCH);
    List<Parameter> lastLayer = pass.lastLayer();
    Adam adam = new Adam(lastLayer, 0);
    float[] batch = new float[BATCH * CostVolume.SIZE];
    int steps = EPOCHS * lessons.size() / BATCH;
    for (int step = 0; step < steps; step++) {
      List<FlowLoss> losses = new ArrayList<>();
      for (int i = 0; i < BATCH; i++) {
        int drawn = random.nextInt(lessons.size());
        System.arraycopy(volumes.get(drawn), 0, batch, i * CostVolume.SIZE, CostVolume.SIZE);
        losses.add(loss(lessons.get(drawn)));
      }
      pass.run(batch, losses);
      lastLayer.forEach(VisionCourse::holdSteps);
      adam.step(RATE * (steps - step) / steps);
    }
    return from.with(net);
  }

  @Override
  public double[] losses(Weights weights, List<Lesson> lessons) {
    PatchEncoder encoder = new PatchEncoder(weights.vision);
    PredictorPass pass = new PredictorPass(weights.vision.predictor(), 1);
    return lessons.stream()
        .mapToDouble(lesson -> pass.run(volume(encoder, lesson), List.of(loss(lesson))))
        .toArray();
  }

  private static void holdSteps(Parameter parameter) {
    for (int i = 0; i < parameter.gradient().length; i += FlowFit.CONTROLS) {
      parameter.gradient()[i + FlowFit.DAMPING] = 0;
      parameter.gradient()[i + FlowFit.GAIN] = 0;
    }
  }

  private static float[] volume(PatchEncoder encoder, Lesson lesson) {
    Lesson.Sight sight = (Lesson.Sight) lesson;
    return encoder.encode(sight.first()).volume(sight.seen());
  }

  private static FlowLoss loss(Lesson lesson) {
    Lesson.Sight sight = (Lesson.Sight) lesson;
    return FlowLoss.shift(sight.shiftPx()).plus(new PhotometricLoss(sight.first(), sight.seen()));
  }
}

package nerfvio.models.adaptive;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.adaptive.Lesson;
import nerfvio.models.network.Adam;

/**
 * Tunes the correspondence predictor on the photometric and reprojection losses. The encoder is
 * frozen.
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
    Adam adam = new Adam(pass.parameters(), 0);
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

  private static float[] volume(PatchEncoder encoder, Lesson lesson) {
    Lesson.Sight sight = (Lesson.Sight) lesson;
    return encoder.encode(sight.first()).volume(sight.seen());
  }

  private static FlowLoss loss(Lesson lesson) {
    Lesson.Sight sight = (Lesson.Sight) lesson;
    return FlowLoss.of(sight.warp()).plus(new PhotometricLoss(sight.first(), sight.seen()));
  }
}

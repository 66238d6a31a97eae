package nerfvio.lab.pretraining;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.methods.adaptive.network.VisionNet;
import nerfvio.methods.adaptive.network.VisionPass;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.models.network.Adam;

/**
 * Trains the correspondence network from random weights. The same renders always give the same
 * weights.
 */
public final class Pretraining {
  private static final int BATCH = 32;
  private static final double RATE = 3e-3;
  private static final double WEIGHT_DECAY = 0.01;
  private static final int NOTES = 10;

  /** Each view is paired with this many preceding views. */
  private static final int PARTNERS = 3;

  private final Random random = new Random(1);
  private final List<VisionPass.Pair> pairs = new ArrayList<>();

  /** Takes clean renders with true poses and depth, in the order of a trip. */
  public void add(List<SurveyView> trip) {
    Deque<TrainingPairSampler.Render> recent = new ArrayDeque<>();
    for (SurveyView view : trip) {
      TrainingPairSampler.Render render =
          new TrainingPairSampler.Render(view, view.load().orElseThrow());
      for (TrainingPairSampler.Render earlier : recent) {
        pairs.addAll(
            random.nextBoolean()
                ? new TrainingPairSampler(earlier, render, random).pairs()
                : new TrainingPairSampler(render, earlier, random).pairs());
      }
      recent.addLast(render);
      if (recent.size() > PARTNERS) {
        recent.removeFirst();
      }
    }
  }

  /**
   * Trains on the pairs so far. The bias network stays untrained, as in the paper, and so predicts
   * no change.
   */
  public Weights train(int steps, Consumer<String> notes) {
    VisionNet net = VisionNet.random(random);
    VisionPass pass = new VisionPass(net, BATCH);
    Adam adam = new Adam(pass.parameters(), WEIGHT_DECAY);
    int stepsPerNote = Math.max(1, steps / NOTES);
    double loss = 0;
    for (int step = 1; step <= steps; step++) {
      loss += pass.run(random.ints(BATCH, 0, pairs.size()).mapToObj(pairs::get).toList());
      adam.step(RATE * Math.min(step / 100.0, 1 - (step - 1.0) / steps));
      if (step % stepsPerNote == 0) {
        notes.accept(
            String.format(
                Locale.ROOT,
                "Step %d of %d on %d pairs: loss %.3f",
                step,
                steps,
                pairs.size(),
                loss / stepsPerNote / BATCH));
        loss = 0;
      }
    }
    return Weights.pretrained(net, random);
  }
}

package nerfvio.models.adaptive;

import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.adaptive.AdaptiveNetworks;
import nerfvio.estimator.adaptive.Patch;
import nerfvio.estimator.adaptive.TrainingSample;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.models.network.Mlp;

/** Runs whichever weights its school holds at the time. One thread uses it. */
public final class Inference implements AdaptiveNetworks {
  /** Where weights come from, and lessons go. */
  public interface School {
    Weights weights();

    /** One that never learns. */
    static School of(Weights weights) {
      return () -> weights;
    }

    default boolean isLearning() {
      return false;
    }

    /** Must not wait. */
    default void teach(TrainingSample lesson) {}
  }

  private final School school;
  private Weights weights;
  private PatchEncoder encoder;
  private BiasPass bias;

  public Inference(School school) {
    this.school = school;
    weights = school.weights();
    encoder = new PatchEncoder(weights.vision);
    bias = new BiasPass(weights.bias, 1);
  }

  /** A corner keeps the weights that it was found with, so that new ones do not move it. */
  @Override
  public Reference encode(Patch first) {
    refresh();
    PatchEncoder.View view = encoder.encode(first);
    Mlp predictor = weights.vision.predictor();
    return seen -> view.fit(seen, predictor).correction();
  }

  @Override
  public Function<List<ImuSample>, ImuBias> biasFromMotion(ImuBias last) {
    refresh();
    BiasPass pass = bias;
    return samples -> BiasNet.bias(pass.forward(List.of(BiasNet.normalise(last, samples))));
  }

  @Override
  public boolean isLearning() {
    return school.isLearning();
  }

  @Override
  public void teach(TrainingSample lesson) {
    school.teach(lesson);
  }

  private void refresh() {
    Weights newest = school.weights();
    if (!newest.equals(weights)) {
      weights = newest;
      encoder = new PatchEncoder(weights.vision);
      bias = new BiasPass(weights.bias, 1);
    }
  }
}

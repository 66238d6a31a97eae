package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.function.Function;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.methods.adaptive.AdaptiveNetworks;
import nerfvio.methods.adaptive.Patch;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.models.network.Mlp;

/**
 * Runs the networks with whichever weights their provider holds at the time. One thread uses an
 * instance.
 */
public final class NetworkInference implements AdaptiveNetworks {
  private final WeightsProvider provider;
  private Weights weights;
  private PatchEncoder encoder;
  private BiasPass bias;

  public NetworkInference(WeightsProvider provider) {
    this.provider = provider;
    weights = provider.weights();
    encoder = new PatchEncoder(weights.vision);
    bias = new BiasPass(weights.bias, 1);
  }

  /** A corner keeps the weights that it was detected with, so that new weights do not move it. */
  @Override
  public Reference encode(Patch first) {
    refresh();
    PatchEncoder.Encoded reference = encoder.encode(first);
    Mlp predictor = weights.vision.predictor();
    return seen -> reference.fit(seen, predictor).correction();
  }

  @Override
  public Function<List<ImuSample>, ImuBias> biasFromMotion(ImuBias last) {
    refresh();
    BiasPass pass = bias;
    return samples -> BiasNet.bias(pass.forward(List.of(BiasNet.normalise(last, samples))));
  }

  @Override
  public boolean isLearning() {
    return provider.isLearning();
  }

  @Override
  public void addSample(TrainingSample sample) {
    provider.addSample(sample);
  }

  private void refresh() {
    Weights newest = provider.weights();
    if (!newest.equals(weights)) {
      weights = newest;
      encoder = new PatchEncoder(weights.vision);
      bias = new BiasPass(weights.bias, 1);
    }
  }
}

package nerfvio.methods.adaptive.network;

import nerfvio.methods.adaptive.Patch;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Mlp;

/** Computes the cost volumes of pairs of patches, one at a time. One thread uses an instance. */
final class PatchEncoder {
  private final Backpropagation encoder;
  private final CostVolume costs = new CostVolume();

  PatchEncoder(VisionNet net) {
    encoder = net.encoderPass(1);
  }

  /** A reference patch's features, and a cost volume whose own half is computed once. */
  final class Encoded {
    private final float[] features;
    private final float[] volume = new float[CostVolume.SIZE];
    private final float[] inputs = new float[CostVolume.SIZE];

    private Encoded(Patch first) {
      features = encoder.forward(first.values()).clone();
      fill(features, CostVolume.OWN);
    }

    /**
     * Compares with another patch, and returns the predictor's inputs. The next call overwrites
     * them.
     */
    float[] compare(Patch seen) {
      fill(encoder.forward(seen.values()), 0);
      return inputs;
    }

    /** The cost volume of the last comparison. */
    float[] volume() {
      return volume;
    }

    FlowFit fit(Patch seen, Mlp predictor) {
      return new FlowFit(volume, 0, predictor.apply(compare(seen)), 0);
    }

    private void fill(float[] other, int at) {
      costs.compare(features, 0, other, 0, volume, at);
      for (int i = at; i < at + CostVolume.OWN; i++) {
        inputs[i] = CostVolume.input(volume[i]);
      }
    }
  }

  Encoded encode(Patch first) {
    return new Encoded(first);
  }
}

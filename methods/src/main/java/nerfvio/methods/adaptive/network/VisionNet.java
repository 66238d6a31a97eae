package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.Random;
import nerfvio.kernels.dense.FeatureDistance;
import nerfvio.methods.adaptive.Patch;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Conv;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Mlp;

/**
 * The correspondence network. Its encoder is a 5×5 and a 1×1 convolution. Its predictor reads a
 * {@link CostVolume}, and outputs the controls of a {@link FlowFit}.
 */
public record VisionNet(Mlp encoder, Mlp predictor) {
  private static final int SPAN = 5;

  /** The side of a patch's feature map. */
  static final int SIDE = Patch.SIDE - SPAN + 1;

  static final int FEATURES = SIDE * SIDE * FeatureDistance.CHANNELS;

  public static VisionNet random(Random random) {
    int channels = FeatureDistance.CHANNELS;
    return new VisionNet(
        new Mlp(
            List.of(
                DenseLayer.random(SPAN * SPAN, channels, 1.4, random),
                DenseLayer.random(channels, channels, 1, random))),
        Mlp.random(random, CostVolume.SIZE, 64, 32, FlowFit.CONTROLS));
  }

  Backpropagation encoderPass(int patches) {
    return new Backpropagation(
        List.of(
            new Conv(Patch.SIDE, SPAN, encoder.layers().get(0)),
            new Conv(SIDE, 1, encoder.layers().get(1))),
        patches);
  }

  /** Returns a copy whose predictor can be trained while this network is in use. */
  VisionNet withOwnPredictor() {
    return new VisionNet(
        encoder, new Mlp(predictor.layers().stream().map(DenseLayer::copy).toList()));
  }
}

package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import nerfvio.device.settings.NetworkKind;
import nerfvio.models.network.DenseLayer;

/** The weights of both networks. They are never modified, so threads may share them. */
public final class Weights {
  final VisionNet vision;
  final BiasNet bias;
  private final int visionUpdates;
  private final int imuUpdates;

  Weights(VisionNet vision, BiasNet bias, int visionUpdates, int imuUpdates) {
    this.vision = vision;
    this.bias = bias;
    this.visionUpdates = visionUpdates;
    this.imuUpdates = imuUpdates;
  }

  /** Returns the weights of a pretrained correspondence network and an untrained bias network. */
  public static Weights pretrained(VisionNet vision, Random random) {
    return new Weights(vision, BiasNet.untrained(random), 0, 0);
  }

  /** How often learning has improved a network since pre-training. */
  public int updates(NetworkKind network) {
    return network == NetworkKind.VISION ? visionUpdates : imuUpdates;
  }

  Weights with(VisionNet better) {
    return new Weights(better, bias, visionUpdates + 1, imuUpdates);
  }

  Weights with(BiasNet better) {
    return new Weights(vision, better, visionUpdates, imuUpdates + 1);
  }

  List<DenseLayer> layers() {
    return Stream.of(vision.encoder().layers(), vision.predictor().layers(), bias.layers())
        .flatMap(List::stream)
        .toList();
  }
}

package nerfvio.models.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.dense.Elementwise;

/**
 * A network of convolutions and then dense layers, with Monte Carlo dropout (Gal and Ghahramani,
 * 2016) before each dense layer. The output concatenates the results of eight passes. Their dropout
 * masks are fixed, so that an image always gives the same output. The kept activations are not
 * rescaled.
 */
public record DropoutNet(List<CoordConv> convolutions, Mlp head) implements Network {
  public static final int PASSES = 8;
  private static final double DROPOUT_RATE = 0.05;

  /** Initialises a network for grey images. {@code widths} are the dense layers' output sizes. */
  public static DropoutNet random(
      Random random, int width, int height, int[] channels, int... widths) {
    List<CoordConv> convolutions = new ArrayList<>();
    for (int i = 0; i < channels.length; i++) {
      int inputs = CoordConv.TAPS * ((i == 0 ? 1 : channels[i - 1]) + CoordConv.COORDINATES);
      convolutions.add(
          new CoordConv(
              width >> i,
              height >> i,
              DenseLayer.random(inputs, channels[i], Mlp.RELU_GAIN, random)));
    }
    IntStream features = IntStream.of(convolutions.get(channels.length - 1).outputs());
    return new DropoutNet(
        convolutions,
        Mlp.random(random, IntStream.concat(features, IntStream.of(widths)).toArray()));
  }

  /** Zeroes each value with the dropout rate, by drawing geometric gaps between dropped values. */
  public static void drop(float[] values, Random random) {
    for (int i = gap(random); i < values.length; i += 1 + gap(random)) {
      values[i] = 0;
    }
  }

  private static int gap(Random random) {
    return (int) (StrictMath.log(1 - random.nextDouble()) / StrictMath.log(1 - DROPOUT_RATE));
  }

  @Override
  public List<Layer> layers() {
    return Stream.<Layer>concat(convolutions.stream(), head.layers().stream()).toList();
  }

  @Override
  public float[] apply(float[] input) {
    float[] values = input;
    for (CoordConv layer : convolutions) {
      float[] next = new float[layer.outputs()];
      new LayerPass(layer, 1).forward(values, next);
      Elementwise.relu(next, next.length);
      values = next;
    }
    List<float[]> masks = masks();
    for (int i = 0; i < masks.size(); i++) {
      float[] kept = masks.get(i);
      for (int j = 0; j < kept.length; j++) {
        kept[j] *= Math.max(0, values[j % values.length]);
      }
      values = head.layers().get(i).apply(kept);
    }
    return values;
  }

  @Override
  public OnnxModel toOnnx() {
    return OnnxModel.of(
        convolutions.stream().map(CoordConv::toOnnx).toList(),
        head.layers().stream().map(DenseLayer::toOnnx).toList(),
        masks());
  }

  private List<float[]> masks() {
    Random random = new Random(1);
    List<float[]> masks = new ArrayList<>();
    for (DenseLayer layer : head.layers()) {
      float[] mask = new float[PASSES * layer.inputs()];
      Arrays.fill(mask, 1);
      drop(mask, random);
      masks.add(mask);
    }
    return masks;
  }
}

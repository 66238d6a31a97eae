package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.BadInputException;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Mlp;

/**
 * Arrays and layers in the map file, big-endian. Nothing is allocated that the file cannot fill.
 */
public final class ArrayCodec {
  private ArrayCodec() {}

  static void check(boolean condition, String fault) {
    if (!condition) {
      throw new BadInputException("the pose proposers are damaged: " + fault);
    }
  }

  /** Reads how many items of that size follow. */
  static int readCount(ByteBuffer in, int itemBytes) {
    check(in.remaining() >= Integer.BYTES, "they end early");
    int count = in.getInt();
    check(count >= 0 && count <= in.remaining() / itemBytes, "they end early");
    return count;
  }

  static void write(DataOutput out, float[] values) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(values.length * Float.BYTES);
    bytes.asFloatBuffer().put(values);
    out.writeInt(values.length);
    out.write(bytes.array());
  }

  static float[] readFloats(ByteBuffer in) {
    float[] values = new float[readCount(in, Float.BYTES)];
    in.asFloatBuffer().get(values);
    in.position(in.position() + values.length * Float.BYTES);
    boolean finite = true;
    for (float value : values) {
      finite &= Float.isFinite(value);
    }
    check(finite, "a number is not finite");
    return values;
  }

  public static void write(DataOutput out, DenseLayer layer) throws IOException {
    write(out, layer.weights());
    write(out, layer.bias());
  }

  public static DenseLayer readLayer(ByteBuffer in, int inputs) {
    float[] weights = readFloats(in);
    float[] bias = readFloats(in);
    check(
        bias.length > 0 && weights.length == (long) inputs * bias.length,
        "a layer has the wrong size");
    return new DenseLayer(weights, bias);
  }

  public static void write(DataOutput out, ThumbnailSource.Lens lens) throws IOException {
    write(out, new float[] {lens.halfWidth(), lens.halfHeight()});
  }

  public static ThumbnailSource.Lens readLens(ByteBuffer in) {
    float[] sides = readFloats(in);
    check(sides.length == 2 && sides[0] > 0 && sides[1] > 0, "the network has no lens");
    return new ThumbnailSource.Lens(sides[0], sides[1]);
  }

  public static void write(DataOutput out, Mlp network) throws IOException {
    out.writeInt(network.layers().size());
    for (DenseLayer layer : network.layers()) {
      write(out, layer);
    }
  }

  public static Mlp readMlp(ByteBuffer in, int inputs, int outputs) {
    List<DenseLayer> layers = new ArrayList<>();
    int width = inputs;
    for (int left = readCount(in, 1); left > 0; left--) {
      DenseLayer layer = readLayer(in, width);
      layers.add(layer);
      width = layer.outputs();
    }
    check(width == outputs, "the network gives no pose");
    return new Mlp(layers);
  }
}

package nerfvio.kernels.cuda.inference;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;

/** An ONNX file that maps {@code rows × inputs} floats to {@code rows × outputs}. */
public record OnnxModel(byte[] bytes, int rows, int inputs, int outputs, Precision precision) {
  public static final String INPUT = "input";
  public static final String OUTPUT = "output";

  /** Y = X W + b, with a row of W for each input. */
  public record Layer(float[] weights, float[] bias) {
    int inputs() {
      return weights.length / bias.length;
    }

    int outputs() {
      return bias.length;
    }
  }

  /**
   * A 3×3 convolution with a stride of 2 and a ReLU, which also sees each pixel's x and y.
   *
   * @param kernel its inputs run by row, column and channel, and the last two channels are x and y
   * @param coordinates x of each of the input's pixels, and then y
   */
  public record CoordConv(int width, int height, Layer kernel, float[] coordinates) {}

  /**
   * Builds a model that convolves one image, and then runs the dense layers once for each row of
   * the dropout masks.
   *
   * @param masks for each dense layer, the factors of its inputs, with a row for each pass
   */
  public static OnnxModel of(
      List<CoordConv> convolutions, List<Layer> layers, List<float[]> masks) {
    int passes = masks.get(0).length / layers.get(0).inputs();
    return new OnnxModel(
        OnnxWriter.model(convolutions, layers, masks, passes),
        1,
        convolutions.get(0).width() * convolutions.get(0).height(),
        passes * layers.get(layers.size() - 1).outputs(),
        Precision.FP32);
  }

  /** Builds a model of dense layers with a ReLU between consecutive layers. */
  public static OnnxModel of(List<Layer> layers, int rows, Precision precision) {
    return new OnnxModel(
        OnnxWriter.model(layers, rows),
        rows,
        layers.get(0).inputs(),
        layers.get(layers.size() - 1).outputs(),
        precision);
  }

  /** Serialises the model for another process. */
  public void write(DataOutput out) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
    out.writeInt(rows);
    out.writeInt(inputs);
    out.writeInt(outputs);
    out.writeUTF(precision.name());
  }

  public static OnnxModel read(DataInput in) throws IOException {
    byte[] bytes = new byte[in.readInt()];
    in.readFully(bytes);
    return new OnnxModel(
        bytes, in.readInt(), in.readInt(), in.readInt(), Precision.valueOf(in.readUTF()));
  }
}

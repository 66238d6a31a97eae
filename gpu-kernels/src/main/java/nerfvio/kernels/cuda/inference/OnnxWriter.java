package nerfvio.kernels.cuda.inference;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import nerfvio.kernels.cuda.inference.OnnxModel.CoordConv;
import nerfvio.kernels.cuda.inference.OnnxModel.Layer;

/** Writes the few protobuf messages that these networks need. Field numbers follow onnx.proto. */
final class OnnxWriter {
  private static final int IR_VERSION = 8;
  private static final int OPSET = 13;

  // TensorProto.DataType and AttributeProto.AttributeType.
  private static final int FLOAT = 1;
  private static final int INT64 = 7;
  private static final int INT = 2;
  private static final int INTS = 7;

  private static final int TAPS = 9;

  /** GraphProto: node (1), name (2), initializer (5), input (11), output (12). */
  private final Message graph = new Message().add(2, "network");

  private String lastOutput = OnnxModel.INPUT;
  private int nameCount;

  private OnnxWriter() {}

  static byte[] model(List<Layer> layers, int rows) {
    OnnxWriter writer = new OnnxWriter();
    writer.dense(layers, List.of());
    return writer.finish(rows, layers.get(0).inputs(), layers.get(layers.size() - 1).outputs());
  }

  static byte[] model(
      List<CoordConv> convolutions, List<Layer> layers, List<float[]> masks, int passes) {
    OnnxWriter writer = new OnnxWriter();
    CoordConv first = convolutions.get(0);
    writer.reshape(1, 1, first.height(), first.width());
    convolutions.forEach(writer::convolve);
    // The Java layers store images channels-last (NHWC), and ONNX channels-first (NCHW).
    writer.apply("Transpose", List.of(ints("perm", 0, 2, 3, 1)));
    writer.reshape(1, layers.get(0).inputs());
    writer.dense(layers, masks);
    int outputs = passes * layers.get(layers.size() - 1).outputs();
    writer.reshape(1, outputs);
    return writer.finish(1, first.width() * first.height(), outputs);
  }

  private void convolve(CoordConv layer) {
    Layer kernel = layer.kernel();
    int channels = kernel.inputs() / TAPS;
    float[] weights = new float[kernel.weights().length];
    for (int i = 0; i < weights.length; i++) {
      int input = i / kernel.outputs();
      weights[(i % kernel.outputs() * channels + input % channels) * TAPS + input / channels] =
          kernel.weights()[i];
    }
    apply(
        "Concat",
        List.of(new Message().add(1, "axis").add(20, INT).add(3, 1)),
        constant(layer.coordinates(), 1, 2, layer.height(), layer.width()));
    apply(
        "Conv",
        List.of(ints("strides", 2, 2), ints("pads", 1, 1, 1, 1)),
        constant(weights, kernel.outputs(), channels, 3, 3),
        constant(kernel.bias(), kernel.outputs()));
    apply("Relu", List.of());
  }

  private void dense(List<Layer> layers, List<float[]> masks) {
    for (int i = 0; i < layers.size(); i++) {
      Layer layer = layers.get(i);
      if (i > 0) {
        apply("Relu", List.of());
      }
      if (i < masks.size()) {
        apply(
            "Mul",
            List.of(),
            constant(masks.get(i), masks.get(i).length / layer.inputs(), layer.inputs()));
      }
      apply(
          "Gemm",
          List.of(),
          constant(layer.weights(), layer.inputs(), layer.outputs()),
          constant(layer.bias(), layer.outputs()));
    }
  }

  private void reshape(int... dimensions) {
    ByteBuffer raw =
        ByteBuffer.allocate(Long.BYTES * dimensions.length).order(ByteOrder.LITTLE_ENDIAN);
    raw.asLongBuffer().put(Arrays.stream(dimensions).asLongStream().toArray());
    apply("Reshape", List.of(), constant(INT64, raw, dimensions.length));
  }

  /** ModelProto: ir_version, producer_name, graph, opset_import. */
  private byte[] finish(int rows, int inputs, int outputs) {
    graph.add(1, new Message().add(1, lastOutput).add(2, OnnxModel.OUTPUT).add(4, "Identity"));
    graph
        .add(11, matrix(OnnxModel.INPUT, rows, inputs))
        .add(12, matrix(OnnxModel.OUTPUT, rows, outputs));
    return new Message()
        .add(1, IR_VERSION)
        .add(2, "nerfvio")
        .add(7, graph)
        .add(8, new Message().add(2, OPSET))
        .bytes()
        .toByteArray();
  }

  /** NodeProto: input (1), output, name, op_type, attribute. */
  private void apply(String operator, List<Message> attributes, String... constants) {
    String output = operator + nameCount++;
    Message node =
        new Message().add(1, lastOutput).add(2, output).add(3, output + "_node").add(4, operator);
    Arrays.stream(constants).forEach(constant -> node.add(1, constant));
    attributes.forEach(attribute -> node.add(5, attribute));
    graph.add(1, node);
    lastOutput = output;
  }

  /** AttributeProto: name (1), type (20), ints (8). */
  private static Message ints(String name, int... numbers) {
    Message attribute = new Message().add(1, name).add(20, INTS);
    Arrays.stream(numbers).forEach(number -> attribute.add(8, number));
    return attribute;
  }

  private String constant(float[] numbers, int... dimensions) {
    ByteBuffer raw =
        ByteBuffer.allocate(Float.BYTES * numbers.length).order(ByteOrder.LITTLE_ENDIAN);
    raw.asFloatBuffer().put(numbers);
    return constant(FLOAT, raw, dimensions);
  }

  /** TensorProto: dims (1), data_type, name, raw_data. Returns the name. */
  private String constant(int type, ByteBuffer raw, int... dimensions) {
    String name = "constant" + nameCount++;
    Message tensor = new Message().add(2, type).add(8, name).add(9, ByteString.copyFrom(raw));
    Arrays.stream(dimensions).forEach(dimension -> tensor.add(1, dimension));
    graph.add(5, tensor);
    return name;
  }

  /** ValueInfoProto: name, and type.tensor_type with elem_type and shape.dim.dim_value. */
  private static Message matrix(String name, int rows, int columns) {
    Message shape =
        new Message().add(1, new Message().add(1, rows)).add(1, new Message().add(1, columns));
    Message tensorType = new Message().add(1, FLOAT).add(2, shape);
    return new Message().add(1, name).add(2, new Message().add(1, tensorType));
  }

  private static final class Message {
    private final UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();

    Message add(int number, int value) {
      fields.mergeField(number, Field.newBuilder().addVarint(value).build());
      return this;
    }

    Message add(int number, ByteString value) {
      fields.mergeField(number, Field.newBuilder().addLengthDelimited(value).build());
      return this;
    }

    Message add(int number, String value) {
      return add(number, ByteString.copyFromUtf8(value));
    }

    Message add(int number, Message value) {
      return add(number, value.bytes());
    }

    ByteString bytes() {
      return fields.build().toByteString();
    }
  }
}

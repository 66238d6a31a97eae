package nerfvio.models.compute;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnxruntime.OrtException;
import java.nio.FloatBuffer;
import java.util.Random;
import nerfvio.kernels.cuda.ToyField;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.cuda.standin.HalfRounding;
import nerfvio.kernels.cuda.standin.OnnxSession;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.network.DropoutNet;
import nerfvio.models.network.Mlp;
import org.junit.jupiter.api.Test;

/** ONNX Runtime against the Java networks. */
class OnnxExportTest {
  private final Random random = new Random(3);
  private final GpuTile gpuTile = ToyRoom.make();

  @Test
  void theFieldsMlpIsTheSameAndFp16RoundsIt() throws OrtException {
    OnnxModel model = GpuBackend.model(gpuTile.field(), Precision.FP32);
    float[] features = ToyField.uniform(random, model.rows() * model.inputs(), -1, 1);
    float[] expected = new float[RayPacket.SAMPLES];
    new RadianceMlp(gpuTile.field().mlp()).forward(features, expected.length, expected);

    assertThat(largestError(model, model.bytes(), features, expected)).isLessThan(1e-5);
    assertThat(largestError(model, HalfRounding.of(model.bytes()), features, expected))
        .isBetween(1e-4, 2e-3);
  }

  @Test
  void thePoseNetworkIsTheSame() throws OrtException {
    Mlp network = Mlp.random(random, 384, 256, 128, 64, 9);
    for (var layer : network.layers()) {
      float[] bias = ToyField.uniform(random, layer.outputs(), -1, 1);
      System.arraycopy(bias, 0, layer.bias(), 0, bias.length);
    }
    OnnxModel model = network.toOnnx();
    float[] thumbnail = ToyField.uniform(random, model.inputs(), -1, 1);

    assertThat(largestError(model, model.bytes(), thumbnail, network.apply(thumbnail)))
        .isLessThan(1e-5);
  }

  @Test
  void theRegressorIsTheSameInEachOfItsPasses() throws OrtException {
    DropoutNet network = DropoutNet.random(random, 48, 32, new int[] {4, 8, 8, 16}, 40, 40, 12);
    for (var layer : network.layers()) {
      float[] bias = ToyField.uniform(random, layer.kernel().outputs(), -0.3f, 0.3f);
      System.arraycopy(bias, 0, layer.kernel().bias(), 0, bias.length);
    }
    OnnxModel model = network.toOnnx();
    float[] thumbnail = ToyField.uniform(random, model.inputs(), -1, 1);
    float[] expected = network.apply(thumbnail);

    assertThat(expected).hasSize(8 * 12);
    assertThat(expected[0]).isNotEqualTo(expected[12]);
    assertThat(largestError(model, model.bytes(), thumbnail, expected)).isLessThan(1e-5);
  }

  private static double largestError(OnnxModel shape, byte[] onnx, float[] input, float[] expected)
      throws OrtException {
    FloatBuffer output = FloatBuffer.allocate(shape.rows() * shape.outputs());
    try (OnnxSession session = new OnnxSession(onnx)) {
      session.run(FloatBuffer.wrap(input), output);
    }
    double largest = 0;
    for (int i = 0; i < expected.length; i++) {
      largest = Math.max(largest, Math.abs(output.get(i) - expected[i]));
    }
    return largest;
  }
}

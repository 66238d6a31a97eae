package nerfvio.methods.adaptive.network;

import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.models.network.Gradients;
import nerfvio.models.network.Parameter;
import org.junit.jupiter.api.Test;

class GruPassTest {
  @Test
  void theGradientsThroughTimeMatchFiniteDifferences() {
    Random random = new Random(1);
    GruPass pass = new GruPass(Gru.random(3, 5, random), 6, 2);
    Parameter inputs = new Parameter(Gradients.gaussians(6 * 2 * 3, random), new float[6 * 2 * 3]);
    float[] wanted = Gradients.gaussians(2 * 5, random);
    Gradients.assertRight(
        Stream.concat(pass.parameters().stream(), Stream.of(inputs)).toList(),
        1e-2,
        2e-3,
        () -> {
          float[] states = pass.forward(inputs.values());
          double loss =
              IntStream.range(0, wanted.length)
                  .mapToDouble(i -> (double) wanted[i] * states[i])
                  .sum();
          pass.backward(inputs.values(), wanted.clone(), inputs.gradient());
          return loss;
        });
  }
}

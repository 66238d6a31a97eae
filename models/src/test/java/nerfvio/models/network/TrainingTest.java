package nerfvio.models.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TrainingTest {
  private static final float[] CORNERS = {-1, -1, -1, 1, 1, -1, 1, 1};
  private static final float[] EXCLUSIVE_OR = {0, 1, 1, 0};

  @Test
  void everyGradientMatchesFiniteDifferences() {
    Backpropagation training =
        new Backpropagation(Mlp.random(new Random(1), 2, 35, 5, 1).layers(), 4);
    Gradients.assertRight(
        training.parameters(), 1e-3, 2e-3, () -> training.run(CORNERS, TrainingTest::squaredError));
  }

  @Test
  void gradientsThroughConvolutionsAndDropoutMatchFiniteDifferences() {
    Random random = new Random(1);
    // The first layer is so large that its samples go in two groups.
    DropoutNet network = DropoutNet.random(random, 20, 16, new int[] {2, 3}, 30, 1);
    // Positive weights keep every ReLU far from its kink, which a finite step could cross.
    for (Layer layer : network.layers()) {
      float[] weights = layer.kernel().weights();
      IntStream.range(0, weights.length).forEach(i -> weights[i] = Math.abs(weights[i]) * 0.3f);
      Arrays.fill(layer.kernel().bias(), 3);
    }
    float[] images = new float[4 * network.inputs()];
    IntStream.range(0, images.length).forEach(i -> images[i] = random.nextFloat());
    Backpropagation training = new Backpropagation(network.layers(), 4);
    Gradients.assertRight(
        training.parameters(),
        0.05,
        2e-3,
        () ->
            training.run(
                images,
                TrainingTest::squaredError,
                values -> DropoutNet.drop(values, new Random(2))));
  }

  @Test
  void aConvolutionIsTheSumThatDefinesIt() {
    Random random = new Random(1);
    DenseLayer kernel = DenseLayer.random(3 * 3 * 2, 1, 1, random);
    float[] images = Gradients.gaussians(2 * 5 * 5 * 2, random);
    float[] outputs = new Backpropagation(List.of(new Conv(5, 3, kernel)), 2).forward(images);
    // The second image's output at x = 2, y = 1.
    double sum = 0;
    for (int i = 0; i < 18; i++) {
      sum += kernel.weights()[i] * images[50 + ((1 + i / 6) * 5 + 2) * 2 + i % 6];
    }
    assertThat((double) outputs[9 + 3 + 2]).isCloseTo(sum, within(1e-5));
  }

  @Test
  void whitenedDescentIsNotSlowedByInputsOfDifferentScales() {
    Parameter weights = new Parameter(new float[] {1, -1});
    WhitenedDescent descent = new WhitenedDescent(weights, 2);
    for (int step = 0; step < 300; step++) {
      weights.gradient()[0] = 10 * (weights.values()[0] - 3);
      weights.gradient()[1] = weights.values()[1] - 2;
      descent.step(0.1 * (1 - step / 300.0), 0);
    }
    assertThat(weights.values()).containsExactly(new float[] {3, 2}, within(0.02f));
  }

  @Test
  void adamsFirstStepIsItsRateWhateverTheGradient() {
    Parameter parameter = new Parameter(new float[] {1, 1, 1}, new float[] {100, -0.01f, 0});
    new Adam(List.of(parameter), 0.5).step(0.1);
    assertThat(parameter.values())
        .containsExactly(new float[] {0.85f, 1.05f, 0.95f}, within(1e-5f));
  }

  @Test
  void learnsExclusiveOr() {
    Mlp network = Mlp.random(new Random(2), 2, 16, 1);
    Backpropagation training = new Backpropagation(network.layers(), 4);
    Adam adam = new Adam(training.parameters(), 0);
    for (int step = 0; step < 200; step++) {
      training.run(CORNERS, TrainingTest::squaredError);
      adam.step(0.02);
    }
    assertThat(network.apply(new float[] {1, -1})[0]).isCloseTo(1, within(0.02f));
    assertThat(network.apply(new float[] {1, 1})[0]).isCloseTo(0, within(0.02f));
  }

  private static double squaredError(float[] outputs, float[] gradient) {
    double sum = 0;
    for (int i = 0; i < outputs.length; i++) {
      double error = (double) outputs[i] - EXCLUSIVE_OR[i];
      gradient[i] = (float) (2 * error);
      sum += error * error;
    }
    return sum;
  }
}

package nerfvio.models.compute;

import java.util.List;
import java.util.Locale;
import java.util.Random;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.models.network.Network;

/** Compares a back end's results with the CPU's, on the map that is to be used. */
final class SelfTest {
  /** One level of an 8-bit image. */
  private static final double GREY_TOLERANCE = 1 / 255.0;

  /** The tolerance for depths in metres, opacities, SSIM and the networks' outputs. */
  private static final double TOLERANCE = 1e-3;

  private static final int VIEWS = 4;
  private static final int RAYS = 700;

  /** The angle of a D455's pixel, at which the field's finest levels contribute. */
  private static final double SPACING_RAD = 0.002;

  private final Backend tested;
  private final Random random = new Random(1);

  private SelfTest(Backend tested) {
    this.tested = tested;
  }

  /** Throws the first difference in a render or in SSIM that exceeds its tolerance. */
  static void checkImages(Backend tested, List<GpuTile> tiles) {
    SelfTest test = new SelfTest(tested);
    tiles.forEach(test::compareRenders);
    test.compareSimilarities();
  }

  /** Throws the first difference in a network's output that exceeds its tolerance. */
  static void checkNetworks(Backend tested, List<GpuTile> tiles) {
    SelfTest test = new SelfTest(tested);
    tiles.forEach(gpuTile -> gpuTile.networks().forEach(test::compareOutputs));
  }

  private void compareRenders(GpuTile gpuTile) {
    RayBatch expected = new RayBatch(RAYS, SPACING_RAD);
    RayBatch actual = new RayBatch(RAYS, SPACING_RAD);
    for (int i = 0; i < RAYS; i++) {
      expected.add(random.nextDouble(-0.8, 0.8), random.nextDouble(-0.5, 0.5));
      actual.add(expected.x[i], expected.y[i]);
    }
    boolean sawSomething = false;
    for (int view = 0; view < VIEWS && !gpuTile.viewpoints().isEmpty(); view++) {
      Se3 pose = gpuTile.viewpoints().get(view * gpuTile.viewpoints().size() / VIEWS);
      Backend.CPU.newRenderer(gpuTile.field()).render(pose, expected);
      tested.newRenderer(gpuTile.field()).render(pose, actual);
      compare("a depth", expected.depthM, actual.depthM, TOLERANCE);
      compare("an opacity", expected.opacity, actual.opacity, TOLERANCE);
      compare("a grey value", expected.grey, actual.grey, GREY_TOLERANCE);
      for (float opacity : expected.opacity) {
        sawSomething |= opacity > 0;
      }
    }
    if (!sawSomething) {
      throw failure("the survey's own views show nothing to compare");
    }
  }

  private void compareOutputs(Network network) {
    float[] input = noise(network.inputs());
    compare(
        "an output of the pose network",
        Backend.CPU.newInference(network).apply(input),
        tested.newInference(network).apply(input),
        TOLERANCE);
  }

  private void compareSimilarities() {
    int width = 99;
    int height = 60;
    int cellPx = 8;
    float[] a = noise(width * height);
    float[] b = noise(width * height);
    for (int i = 0; i < b.length; i++) {
      b[i] = 0.6f * a[i] + 0.3f * b[i];
    }
    float[] expected = new float[(width / cellPx) * (height / cellPx)];
    float[] actual = new float[expected.length];
    Backend.CPU.newCellSimilarity().compare(a, b, width, height, cellPx, expected);
    tested.newCellSimilarity().compare(a, b, width, height, cellPx, actual);
    compare("a cell's SSIM", expected, actual, TOLERANCE);
  }

  private static void compare(String what, float[] expected, float[] actual, double tolerance) {
    for (int i = 0; i < expected.length; i++) {
      if (!(Math.abs(actual[i] - expected[i]) <= tolerance)) {
        throw failure(
            String.format(
                Locale.ROOT, "%s is %.4f, and %.4f on the CPU", what, actual[i], expected[i]));
      }
    }
  }

  private static GpuException failure(String difference) {
    return new GpuException("the GPU failed its self-test: " + difference);
  }

  private float[] noise(int count) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = random.nextFloat();
    }
    return values;
  }
}

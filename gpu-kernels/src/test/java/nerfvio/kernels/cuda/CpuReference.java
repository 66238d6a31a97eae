package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import nerfvio.kernels.cuda.GpuField.Rays;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.field.FieldPipeline;
import nerfvio.kernels.field.RayPacket;
import nerfvio.kernels.image.GridSsim;

/** Compares the GPU's results with the CPU's. */
final class CpuReference {
  /** Deliberately not a multiple of the block size or the warp size. */
  static final int BATCH_RAYS = 333;

  static final int PASS_RAYS = 11 * BATCH_RAYS;

  static final ToyField FIELD = ToyField.make();

  /** A camera outside the grid that looks along the rows of balls, slightly rotated. */
  static final double[] VIEW = {0.8, -0.6, 0.02, 0.6, 0.8, -0.01, -0.01, 0.02, 1, 28.3, 19.2, -9};

  private static final float SSIM_TOLERANCE = 1e-4f;
  private static final float DEPTH_SCALE = 0.02f;

  private CpuReference() {}

  /** A field on the GPU, and how far its grey values may be from the CPU's. */
  record Tested(GpuField field, float greyTolerance) {}

  static Tested fused(Toolchain tools) {
    return field(tools, new FusedShader(tools, FIELD.features(), FIELD.mlp()), 0);
  }

  static Tested withEngine(Toolchain tools) {
    var model = GpuField.model(FIELD.mlp(), BATCH_RAYS, Precision.FP32);
    return field(tools, new EngineShader(tools, FIELD.features(), model), 1e-5f);
  }

  private static Tested field(Toolchain tools, Shader shader, float greyTolerance) {
    return new Tested(
        new GpuField(tools, FIELD.grid(), shader, BATCH_RAYS, PASS_RAYS), greyTolerance);
  }

  static Rays rays(int count, float spacingRad) {
    Random random = new Random(count);
    return new Rays(
        count,
        spacingRad,
        ToyField.uniform(random, count, -0.6, 0.6),
        ToyField.uniform(random, count, -0.6, 0.6),
        new float[count],
        new float[count],
        new float[count]);
  }

  /** Depth and opacity must agree to the bit. Returns how many rays had 0, 1, 2 and 3 samples. */
  static int[] assertSameRender(Tested gpu, double[] view, Rays rays) {
    gpu.field().render(view, DEPTH_SCALE, rays);
    FieldPipeline cpu = new FieldPipeline(FIELD.grid(), FIELD.features(), FIELD.mlp());
    RayPacket packet = cpu.packet;
    int[] bySamples = new int[RayPacket.SAMPLES_PER_RAY + 1];
    for (int first = 0; first < rays.count(); first += RayPacket.RAYS) {
      fill(packet, view, rays, first);
      cpu.render();
      for (int i = 0; i < packet.rays; i++) {
        float grey = Math.max(0, Math.min(1, packet.grey[i]));
        assertThat(rays.depth()[first + i]).as("depth").isEqualTo(packet.depth[i] * DEPTH_SCALE);
        assertThat(rays.opacity()[first + i]).as("opacity").isEqualTo(packet.opacity[i]);
        assertThat(rays.grey()[first + i]).as("grey").isCloseTo(grey, within(gpu.greyTolerance()));
        bySamples[packet.firstSample[i + 1] - packet.firstSample[i]]++;
      }
    }
    return bySamples;
  }

  /** The second image fades from a copy of the first, at the top, to its negative at the bottom. */
  static void assertSameScores(GpuSsim gpu, int width, int height, int cellPx) {
    Random random = new Random(width);
    float[] a = ToyField.uniform(random, width * height, 0, 1);
    float[] b = ToyField.uniform(random, width * height, 0, 0.2);
    for (int i = 0; i < b.length; i++) {
      b[i] += 0.8f * (i < 0.7 * b.length ? a[i] * (1 - (float) i / b.length) : 1 - a[i]);
    }
    float[] expected = new float[(width / cellPx) * (height / cellPx) + 1];
    Arrays.fill(expected, -1);
    float[] scores = expected.clone();
    new GridSsim(0.5, 0.1).compare(a, b, width, height, cellPx, expected);
    gpu.compare(a, b, width, height, cellPx, scores);
    assertThat(scores).containsExactly(expected, within(SSIM_TOLERANCE));
  }

  private static void fill(RayPacket packet, double[] view, Rays rays, int first) {
    packet.rays = Math.min(RayPacket.RAYS, rays.count() - first);
    for (int i = 0; i < packet.rays; i++) {
      packet.spacing[i] = rays.spacingRad();
      for (int axis = 0; axis < 3; axis++) {
        double along =
            view[3 * axis] * rays.x()[first + i] + view[3 * axis + 1] * rays.y()[first + i];
        packet.direction[3 * i + axis] = (float) (along + view[3 * axis + 2]);
        packet.origin[3 * i + axis] = (float) view[9 + axis];
      }
    }
  }
}

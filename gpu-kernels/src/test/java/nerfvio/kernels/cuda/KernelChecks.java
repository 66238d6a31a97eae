package nerfvio.kernels.cuda;

import static nerfvio.kernels.cuda.CpuReference.BATCH_RAYS;
import static nerfvio.kernels.cuda.CpuReference.VIEW;
import static nerfvio.kernels.cuda.CpuReference.assertSameRender;
import static nerfvio.kernels.cuda.CpuReference.rays;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Function;
import nerfvio.kernels.cuda.CpuReference.Tested;
import nerfvio.kernels.cuda.driver.Gpu;

/** Compares the CUDA kernels with the CPU's, on the stand-in or on a real GPU. */
public final class KernelChecks {
  public void theFusedKernelRendersAsTheCpuDoes(Path cache) {
    assertAwkwardSizes(cache, CpuReference::fused);
    assertOddRaysAndViews(cache, CpuReference::fused);
  }

  public void theEngineRendersAsTheCpuDoes(Path cache) {
    assertAwkwardSizes(cache, CpuReference::withEngine);
    assertOddRaysAndViews(cache, CpuReference::withEngine);
  }

  /** No lane of a block is idle, and its queue is as long as it can be. */
  public void theFusedKernelRendersBlocksThatAreFullOfSamples(Path cache) {
    try (Gpu gpu = Gpu.open()) {
      Tested field = CpuReference.fused(new Toolchain(gpu, cache));
      GpuField.Rays rays = rays(2 * Shader.BLOCK + 1, 0.02f);
      GpuField.Rays one = rays(1, 0.02f);
      Random random = new Random(1);
      while (assertSameRender(field, VIEW, one)[3] == 0) {
        one.x()[0] = (float) random.nextDouble(-0.6, 0.6);
        one.y()[0] = (float) random.nextDouble(-0.6, 0.6);
      }
      Arrays.fill(rays.x(), one.x()[0]);
      Arrays.fill(rays.y(), one.y()[0]);
      assertThat(assertSameRender(field, VIEW, rays)[3]).isEqualTo(rays.count());
    }
  }

  private static void assertAwkwardSizes(Path cache, Function<Toolchain, Tested> upload) {
    try (Gpu gpu = Gpu.open()) {
      Tested field = upload.apply(new Toolchain(gpu, cache));
      for (int count :
          new int[] {0, 1, 33, 127, 128, 129, BATCH_RAYS - 1, BATCH_RAYS, BATCH_RAYS + 1, 1009}) {
        assertSameRender(field, VIEW, rays(count, 0.003f));
      }
      int twoPasses = CpuReference.PASS_RAYS + 501;
      int[] bySamples = assertSameRender(field, VIEW, rays(twoPasses, 0.02f));
      assertThat(Arrays.stream(bySamples).min().orElseThrow())
          .as("the rarest number of samples, of " + Arrays.toString(bySamples))
          .isGreaterThan(10);
    }
  }

  private static void assertOddRaysAndViews(Path cache, Function<Toolchain, Tested> upload) {
    try (Gpu gpu = Gpu.open()) {
      Tested field = upload.apply(new Toolchain(gpu, cache));
      GpuField.Rays rays = rays(300, 0.01f);
      float[] odd = {0, -0f, Float.NaN, Float.POSITIVE_INFINITY, 1e30f, 1e-40f, -1, 50};
      for (int i = 0; i < odd.length * odd.length; i++) {
        rays.x()[i] = odd[i % odd.length];
        rays.y()[i] = odd[i / odd.length];
      }
      double[][] views = {
        {1, 0, 0, 0, 1, 0, 0, 0, 1, 24, 16, 8}, // on a brick's corner, in empty space
        {1, 0, 0, 0, 1, 0, 0, 0, 1, 18, 18, 27}, // inside a ball
        {1, 0, 0, 0, -1, 0, 0, 0, -1, 30, 20, 60}, // behind the floor
        {0, 0, -1, 0, 1, 0, 1, 0, 0, 70, 8, 35}, // through unknown voxels
        {1, 0, 0, 0, 1, 0, 0, 0, 1, 24, 16, -1e9},
        {1, 0, 0, 0, 1, 0, 0, 0, 1, Double.NaN, 16, 8}
      };
      for (double[] view : views) {
        assertSameRender(field, view, rays);
      }
    }
  }

  public void scoresCellsAsTheCpuDoesAtAwkwardSizes(Path cache) {
    try (Gpu gpu = Gpu.open()) {
      GpuSsim ssim = new GpuSsim(new Toolchain(gpu, cache), 0.5, 0.1);
      CpuReference.assertSameScores(ssim, 212, 120, 8);
      CpuReference.assertSameScores(ssim, 37, 23, 5);
      CpuReference.assertSameScores(ssim, 53, 41, 13);
      CpuReference.assertSameScores(ssim, 7, 30, 8);
      CpuReference.assertSameScores(ssim, 30, 7, 8);
      CpuReference.assertSameScores(ssim, 601, GpuSsim.PASS_PIXELS / 601 + 40, 17);

      float[] flat = new float[64];
      Arrays.fill(flat, 0.7f);
      float[] score = new float[1];
      ssim.compare(flat, flat, 8, 8, 8, score);
      assertThat(score[0]).isCloseTo(1, within(1e-6f));
    }
  }
}

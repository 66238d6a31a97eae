package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.standin.StandInDriver;

/**
 * Checks that the comparison with the CPU fails when a kernel loses a barrier or a bounds check.
 */
public final class MutationChecks {
  public void theKernelsPassAsTheyAre(Path cache) {
    compare(cache, KernelSource.SSIM, "__syncthreads();", "__syncthreads();");
  }

  public void aMissingBarrierGivesWrongScores(Path cache) {
    assertWrong(cache, KernelSource.SSIM, "__syncthreads();", "");
  }

  public void aMissingShuffleGivesWrongScores(Path cache) {
    assertWrong(cache, KernelSource.SSIM, "offset > 0", "offset > 1");
  }

  public void aShuffleByHalfAWarpFaults(Path cache) {
    assertFaults(
        cache, KernelSource.SSIM, "terms[i] += __shfl", "if (threadIdx.x & 1) terms[i] += __shfl");
  }

  public void aPixelBeyondTheCellGivesWrongScores(Path cache) {
    assertWrong(cache, KernelSource.SSIM, "i < pixels", "i <= pixels");
  }

  public void marchingWithNoBoundsCheckFaults(Path cache) {
    assertFaults(cache, KernelSource.MARCH, "if (index >= rays) return;", "");
  }

  public void marchingBeyondTheGridFaults(Path cache) {
    assertFaults(cache, KernelSource.MARCH, "while (at < end && ", "while (");
  }

  public void aFourthSampleFaults(Path cache) {
    assertFaults(cache, KernelSource.MARCH, " && count < SAMPLES_PER_RAY", "");
  }

  public void encodingWithNoBoundsCheckFaults(Path cache) {
    assertFaults(cache, KernelSource.ENCODE, "if (ray >= rays) return;", "");
  }

  public void compositingOneRayTooManyFaults(Path cache) {
    assertFaults(cache, KernelSource.COMPOSITE, "ray >= rays", "ray > rays");
  }

  public void shadingWithoutAnyOneBarrierFails(Path cache) {
    for (String comment : List.of("The warps' totals", "The queue and", "The radiances")) {
      String barrier = "__syncthreads();  // " + comment;
      // A stale entry of the queue may also point outside the samples.
      assertThatThrownBy(() -> compare(cache, KernelSource.SHADE, barrier, "//"))
          .satisfiesAnyOf(
              wrong -> assertThat(wrong).isInstanceOf(AssertionError.class),
              fault -> assertThat(fault).hasMessageEndingWith("ILLEGAL_ADDRESS"));
    }
  }

  public void shadingWithAShortPrefixSumGivesWrongPixels(Path cache) {
    assertWrong(cache, KernelSource.SHADE, "offset < WARP; offset", "offset < WARP / 2; offset");
  }

  public void shadingOnlyOneSampleForEachThreadGivesWrongPixels(Path cache) {
    assertWrong(cache, KernelSource.SHADE, "i < share.total;", "i < share.total && i < BLOCK;");
  }

  public void shadingWithoutTheReluGivesWrongPixels(Path cache) {
    assertWrong(cache, KernelSource.SHADE, "x + fabsf(x)", "x + x");
  }

  public void shadingWithoutEitherBoundsCheckFaults(Path cache) {
    assertFaults(cache, KernelSource.SHADE, "ray < rays ? counts[ray] : 0", "counts[ray]");
    assertFaults(cache, KernelSource.SHADE, "if (ray >= rays) return;", "");
  }

  private static void assertWrong(Path cache, KernelSource source, String from, String to) {
    assertThat(source.text()).contains(from);
    assertThatThrownBy(() -> compare(cache, source, from, to)).isInstanceOf(AssertionError.class);
  }

  private static void assertFaults(Path cache, KernelSource source, String from, String to) {
    int before = StandInDriver.rejections();
    assertThatThrownBy(() -> compare(cache, source, from, to)).isInstanceOf(GpuException.class);
    assertThat(StandInDriver.rejections()).isEqualTo(before + 1);
    StandInDriver.assertNothingLeaked();
  }

  private static void compare(Path cache, KernelSource source, String from, String to) {
    KernelSource mutant =
        new KernelSource(source.fileName(), source.function(), source.text().replace(from, to));
    try (Gpu gpu = Gpu.open()) {
      Toolchain tools = new Toolchain(gpu, cache, s -> s.equals(source) ? mutant : s);
      GpuField.Rays rays = CpuReference.rays(CpuReference.PASS_RAYS, 0.02f);
      // Most of these hit something, so that a block has more samples than threads.
      for (int i = 0; i < rays.count() / 2; i++) {
        rays.x()[i] /= 4;
        rays.y()[i] /= 4;
      }
      for (var field : List.of(CpuReference.fused(tools), CpuReference.withEngine(tools))) {
        CpuReference.assertSameRender(field, CpuReference.VIEW, rays);
      }
      CpuReference.assertSameScores(new GpuSsim(tools, 0.5, 0.1), 53, 41, 13);
    }
  }
}

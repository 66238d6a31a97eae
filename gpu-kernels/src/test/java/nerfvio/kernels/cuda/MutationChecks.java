package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.function.Function;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.driver.Kernel;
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
      Toolchain tools = new Toolchain(gpu, cache);
      Function<KernelSource, Kernel> kernels = s -> tools.kernel(s.equals(source) ? mutant : s);
      CpuReference.assertSameRender(
          CpuReference.field(tools, kernels), CpuReference.VIEW, CpuReference.rays(1009, 0.02f));
      CpuReference.assertSameScores(
          new GpuSsim(gpu, kernels.apply(KernelSource.SSIM), 0.5, 0.1), 53, 41, 13);
    }
  }
}

package nerfvio.kernels.cuda;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.driver.GpuModel;
import nerfvio.kernels.cuda.driver.Nvrtc;

/** Runs every call into NVRTC against the real library, which needs no GPU. */
public final class CompilerChecks {
  private static final int MAJOR = Integer.getInteger("nvrtc.major");
  private static final GpuModel ORIN = new GpuModel(0, "Orin", "sm_87", 1000 * MAJOR);

  public void theDriversVersionChoosesTheLibrary(Path unused) {
    assertThat(Nvrtc.forTarget(ORIN).version()).startsWith(MAJOR + ".");
    assertThatThrownBy(() -> Nvrtc.forTarget(new GpuModel(0, "Xavier", "sm_72", 11_040)))
        .hasMessage("Xavier (sm_72), CUDA 11.4 is older than CUDA 12");
  }

  public void everyKernelBecomesMachineCodeForAnOrinAndWithCuda13ForAThor(Path unused) {
    for (int architecture : MAJOR == 12 ? new int[] {87} : new int[] {87, 110}) {
      Nvrtc compiler =
          Nvrtc.forTarget(new GpuModel(0, "Jetson", "sm_" + architecture, 1000 * MAJOR));
      for (KernelSource source : KernelSource.ALL) {
        byte[] cubin = compiler.compile(source.fileName(), source.text());
        assertThat(new String(cubin, ISO_8859_1))
            .startsWith("\177ELF")
            .contains(".text." + source.function() + "\0");
        // The ELF header's flags hold the architecture: in their second byte since CUDA 13.
        assertThat((int) cubin[MAJOR == 12 ? 48 : 49]).isEqualTo(architecture);
      }
    }
  }

  public void anErrorCarriesItsLog(Path unused) {
    assertThatThrownBy(() -> Nvrtc.forTarget(ORIN).compile("broken.cu", "int x = undeclared;"))
        .isInstanceOf(GpuException.class)
        .hasMessageContainingAll("NVRTC_ERROR_COMPILATION", "broken.cu(1)", "undeclared")
        .hasMessageNotContainingAny("\n", "\0");
  }

  public void aNewerDriverUsesThisLibraryWhichRejectsAnUnknownArchitecture(Path unused) {
    GpuModel future = new GpuModel(0, "Future", "sm_990", 15_000);
    assertThatThrownBy(() -> Nvrtc.forTarget(future).compile("empty.cu", ""))
        .isInstanceOf(GpuException.class)
        .hasMessageContainingAll("NVRTC_ERROR_INVALID_OPTION", "--gpu-architecture");
  }
}

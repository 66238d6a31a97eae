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
  private static final GpuModel ORIN = new GpuModel(0, "Orin", "sm_87", 12_060);

  public void versionIsCuda12(Path unused) {
    assertThat(Nvrtc.version()).startsWith("12.");
  }

  public void everyKernelBecomesMachineCodeForAnOrin(Path unused) {
    for (KernelSource source : KernelSource.ALL) {
      byte[] cubin = Nvrtc.compile(source.fileName(), source.text(), ORIN);
      assertThat(new String(cubin, ISO_8859_1))
          .startsWith("\177ELF")
          .contains(".text." + source.function() + "\0");
      // The low byte of the ELF header's flags is the architecture.
      assertThat((int) cubin[48]).isEqualTo(87);
    }
  }

  public void anErrorCarriesItsLog(Path unused) {
    assertThatThrownBy(() -> Nvrtc.compile("broken.cu", "int x = undeclared;", ORIN))
        .isInstanceOf(GpuException.class)
        .hasMessageContainingAll("NVRTC_ERROR_COMPILATION", "broken.cu(1)", "undeclared")
        .hasMessageNotContainingAny("\n", "\0");
  }

  public void anUnknownArchitectureIsRejected(Path unused) {
    GpuModel future = new GpuModel(0, "Future", "sm_990", 99_000);
    assertThatThrownBy(() -> Nvrtc.compile("empty.cu", "", future))
        .isInstanceOf(GpuException.class)
        .hasMessageContainingAll("NVRTC_ERROR_INVALID_OPTION", "--gpu-architecture");
  }
}

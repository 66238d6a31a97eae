package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.testing.Prerequisites;
import nerfvio.kernels.cuda.driver.Nvrtc;
import nerfvio.kernels.cuda.standin.Checks;
import nerfvio.kernels.cuda.standin.GpuJvm;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class CudaTest {
  @TempDir Path folder;

  @Test
  void everyKernelCompilesForAnOrinWithNoWarningAndNoSpill() throws IOException {
    // nvcc preprocesses with the host's compiler.
    Prerequisites.tool("g++");
    String nvcc = Prerequisites.tool("nvcc").toString();
    if (!GpuJvm.run(new ProcessBuilder(nvcc, "--list-gpu-code")).output().contains("sm_87")) {
      Prerequisites.missing("this nvcc cannot compile for an Orin (sm_87)");
    }
    for (KernelSource source : KernelSource.ALL) {
      List<String> argv = new ArrayList<>(List.of(nvcc));
      argv.addAll(Nvrtc.OPTIONS);
      argv.addAll(List.of("--cubin", "--gpu-architecture=sm_87", "--resource-usage"));
      argv.add(Files.writeString(folder.resolve(source.fileName()), source.text()).toString());
      assertThat(
              GpuJvm.run(new ProcessBuilder(argv).directory(folder.toFile()))
                  .assertSuccess()
                  .output())
          .contains("'" + source.function() + "' for 'sm_87'")
          .contains(" 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads")
          .doesNotContainPattern("[1-9]\\d* bytes spill")
          .doesNotContainIgnoringCase("warning");
    }
  }

  @TestFactory
  Stream<DynamicTest> nvidiasOwnCompilerOfCuda12() {
    return Checks.run(GpuJvm.withRealCompiler("nvrtc", 12), CompilerChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> nvidiasOwnCompilerOfCuda13() {
    return Checks.run(GpuJvm.withRealCompiler("nvrtc13", 13), CompilerChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> tensorRtsBindings() {
    return Checks.run(GpuJvm.withStandInTensorRt(), TensorRtChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> kernelsOnTheStandIn() {
    return Checks.run(GpuJvm.standIn(), KernelChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> kernelsOnThisMachinesGpu() {
    return Checks.run(GpuJvm.real(), KernelChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> brokenKernels() {
    return Checks.run(GpuJvm.standIn(), MutationChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> hostCode() {
    return Checks.run(GpuJvm.standIn(), HostChecks.class, folder);
  }
}

package nerfvio.models.compute;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.kernels.cuda.standin.Checks;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ChosenBackendTest {
  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> onTheStandIn() {
    return Checks.run(GpuJvm.standIn(), BackendChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> onThisMachinesGpu() {
    return Checks.run(GpuJvm.real(), BackendChecks.class, folder);
  }

  @TestFactory
  Stream<DynamicTest> faults() {
    return Checks.run(GpuJvm.standIn(), FallbackChecks.class, folder);
  }

  @Test
  void withNoDeviceAutoSaysWhyAndGpuFails() {
    GpuJvm jvm = GpuJvm.standIn().injecting("cuInit", 1, StandInDriver.NO_DEVICE);
    assertThat(jvm.run(Chooser.class, Compute.AUTO, folder).assertSuccess().output())
        .contains("cpu: cuInit failed: CUDA_ERROR_NO_DEVICE");
    GpuJvm.Result forced = jvm.run(Chooser.class, Compute.GPU, folder);
    assertThat(forced.status()).isNotZero();
    assertThat(forced.output())
        .contains("compute is set to gpu, but cuInit failed: CUDA_ERROR_NO_DEVICE");
  }

  @Test
  void aLibraryThatAbortsTakesOnlyTheProbeWithIt() {
    GpuJvm jvm = GpuJvm.standIn().injecting("cuModuleLoadData", 1, StandInDriver.ABORT);
    assertThat(jvm.run(Chooser.class, Compute.AUTO, folder).assertSuccess().output())
        .contains("cpu: the GPU's probe crashed (exit status 134) while compiling the kernels");
  }

  @Test
  void aMissingTensorRtCostsOnlyTheNetworksEvenIfItWasChosenForTheField() {
    GpuJvm jvm = GpuJvm.withoutTensorRt();
    assertThat(
            jvm.run(Chooser.class, Compute.GPU, folder, FieldMethod.TENSORRT)
                .assertSuccess()
                .assertClean()
                .output())
        .containsPattern(
            "gpu: Stand-in .*; field: fused kernel \\(a library does not load: .*\\);"
                + " networks: CPU \\(a library does not load: .*libcudart.so.12");
  }

  @Test
  void aTensorRtThatAbortsCostsOnlyTheNetworks() {
    GpuJvm jvm = GpuJvm.standIn().injecting(StandInDriver.INFERENCE, 1, StandInDriver.ABORT);
    assertThat(jvm.run(Chooser.class, Compute.GPU, folder).assertSuccess().assertClean().output())
        .contains(
            "gpu: Stand-in (sm_87), CUDA 12.6; field: fused kernel; networks: CPU (the GPU's probe"
                + " crashed (exit status 134) while building TensorRT's engines");
  }

  /** Prints the choice, having rendered with it. */
  static final class Chooser {
    private Chooser() {}

    public static void main(String[] arguments) {
      GpuTile gpuTile = ToyRoom.make();
      Compute wanted = Compute.valueOf(arguments[0]);
      FieldMethod method =
          arguments.length > 2 ? FieldMethod.valueOf(arguments[2]) : FieldMethod.FUSED;
      try (ChosenBackend backend =
          ChosenBackend.start(
              List.of(gpuTile), wanted, method, Path.of(arguments[1]), Thread::new)) {
        ToyRoom.assertRenders(gpuTile, backend.settled().newRenderer(gpuTile.field()), 0);
        ToyRoom.assertInfers(gpuTile, backend, 0);
        System.out.println(backend.choice().name() + ": " + backend.choice().detail());
      }
    }
  }
}

package nerfvio.kernels.cuda;

import static nerfvio.kernels.cuda.standin.StandInDriver.assertNothingLeaked;
import static nerfvio.kernels.cuda.standin.StandInDriver.calls;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.driver.StagedArray;
import nerfvio.kernels.cuda.standin.OnnxStandIn;
import nerfvio.kernels.cuda.standin.StandInDriver;

/** Checks the Java side's use of the driver, and that the stand-in driver detects misuse. */
public final class HostChecks {
  public void aRenderAllocatesNothingAndWaitsOnceOnAnyThread(Path cache) {
    try (Gpu gpu = Gpu.open()) {
      Toolchain tools = new Toolchain(gpu, cache);
      CpuReference.Tested field = CpuReference.fused(tools);
      int allocations = calls("cuMemAlloc_v2") + calls("cuMemAllocHost_v2");
      int waits = calls("cuStreamSynchronize");
      CompletableFuture.runAsync(
              () ->
                  CpuReference.assertSameRender(
                      field, CpuReference.VIEW, CpuReference.rays(1000, 0.01f)))
          .join();
      assertThat(calls("cuMemAlloc_v2") + calls("cuMemAllocHost_v2"))
          .isEqualTo(allocations)
          .isPositive();
      assertThat(calls("cuStreamSynchronize")).isEqualTo(waits + 1);
    }
    assertNothingLeaked();
  }

  /**
   * Fails each driver call in turn. Only a failure to load a cached kernel may pass without an
   * exception, since the kernel is then compiled again.
   */
  public void everyCallIsCheckedAndNoFailureLeaks(Path cache) {
    useEverything(cache);
    int before = calls("any");
    useEverything(cache);
    int total = calls("any") - before;
    int rejections = StandInDriver.rejections();
    int rebuilt = 0;
    for (int nth = 1; nth <= total; nth++) {
      int compilations = StandInDriver.compilations();
      StandInDriver.inject("any", nth, StandInDriver.OUT_OF_MEMORY);
      try {
        useEverything(cache);
        assertThat(StandInDriver.compilations()).as("call " + nth).isEqualTo(compilations + 1);
        rebuilt++;
      } catch (GpuException failure) {
        assertThat(failure).hasMessageMatching(".* failed: (CUDA_ERROR_OUT_OF_MEMORY|error 2)");
      }
      assertNothingLeaked();
    }
    assertThat(total).isGreaterThan(100);
    assertThat(rebuilt)
        .as("loads and look-ups; each field loads march.cu")
        .isEqualTo(2 * (KernelSource.ALL.size() + 1));
    assertThat(StandInDriver.rejections()).isEqualTo(rejections);
  }

  public void theCacheAvoidsASecondBuildUnlessItIsDamaged(Path cache) throws IOException {
    int before = builds();
    useEverything(cache);
    useEverything(cache);
    assertThat(builds()).isEqualTo(before + KernelSource.ALL.size() + 1);
    try (Stream<Path> files = Files.list(cache)) {
      for (Path file : files.toList()) {
        byte[] bytes = Files.readAllBytes(file);
        bytes[bytes.length / 2] ^= 1;
        Files.write(file, bytes);
      }
    }
    useEverything(cache);
    useEverything(cache);
    assertThat(builds()).isEqualTo(before + 2 * (KernelSource.ALL.size() + 1));
  }

  public void aCompilerErrorCarriesItsLog(Path cache) {
    try (Gpu gpu = Gpu.open()) {
      KernelSource broken = new KernelSource("broken.cu", "f", "int x = undeclared;");
      assertThatThrownBy(() -> new Toolchain(gpu, cache).kernel(broken))
          .hasMessageContainingAll("broken.cu", "NVRTC_ERROR_COMPILATION", "undeclared");
    }
    assertNothingLeaked();
  }

  public void theStandInRejectsBadPointersSizesAndShapes(Path cache) {
    DeviceArray freed;
    StagedArray ofClosedStream;
    try (Gpu gpu = Gpu.open()) {
      freed = gpu.allocate(64);
      ofClosedStream = gpu.stage(1);
    }
    Gpu gpu = Gpu.open();
    Kernel ssim = new Toolchain(gpu, cache).kernel(KernelSource.SSIM);
    DeviceArray good = gpu.allocate(64);
    DeviceArray misaligned = new DeviceArray(good.address() + 2, 1);
    assertRejected(() -> launch(ssim, 64, 64, new DeviceArray(4096, 64), good), "INVALID_VALUE");
    assertRejected(() -> launch(ssim, 64, 64, freed, good), "INVALID_VALUE");
    assertRejected(() -> launch(ssim, 64, 64, misaligned, good), "MISALIGNED_ADDRESS");
    assertRejected(() -> launch(ssim, 0, 64, good, good), "INVALID_VALUE");
    assertRejected(() -> launch(ssim, 2048, 2048, good, good), "INVALID_VALUE");
    assertRejected(() -> ofClosedStream.send(1), "INVALID_HANDLE");
    launch(ssim, 64, 64, good, good);
    gpu.synchronize();
    launch(ssim, 64, 64, gpu.allocate(63), good);
    assertRejected(gpu::synchronize, "ILLEGAL_ADDRESS");
    assertRejected(gpu::close, "ILLEGAL_ADDRESS");
    assertNothingLeaked();
  }

  private static void launch(
      Kernel ssim, int threads, int block, DeviceArray image, DeviceArray scores) {
    ssim.launch(threads, block, image, image, 8, 8, 1f, 1f, scores);
  }

  private static void assertRejected(Runnable call, String error) {
    assertThatThrownBy(call::run).isInstanceOf(GpuException.class).hasMessageEndingWith(error);
  }

  private static int builds() {
    return StandInDriver.compilations() + OnnxStandIn.BUILDS.get();
  }

  private static void useEverything(Path cache) {
    try (Gpu gpu = Gpu.open()) {
      Toolchain tools = new Toolchain(gpu, cache);
      for (var field : List.of(CpuReference.fused(tools), CpuReference.withEngine(tools))) {
        CpuReference.assertSameRender(field, CpuReference.VIEW, CpuReference.rays(9, 0.01f));
      }
      CpuReference.assertSameScores(new GpuSsim(tools, 0.5, 0.1), 16, 8, 8);
    }
  }
}

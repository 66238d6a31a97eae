package nerfvio.models.compute;

import static nerfvio.kernels.cuda.standin.StandInDriver.LAUNCH_FAILED;
import static nerfvio.kernels.cuda.standin.StandInDriver.OUT_OF_MEMORY;
import static nerfvio.kernels.cuda.standin.StandInDriver.SKIP;
import static nerfvio.kernels.cuda.standin.StandInDriver.assertNothingLeaked;
import static nerfvio.kernels.cuda.standin.StandInDriver.inject;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.cuda.standin.OnnxStandIn;
import nerfvio.kernels.cuda.standin.StandInDriver;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RadianceMlp;

/** Faults in the process itself, after its probe has passed. */
public final class FallbackChecks {
  private final GpuTile gpuTile = ToyRoom.make();

  public void aFailedLaunchIsRepeatedOnTheCpu(Path cache) {
    try (ChosenBackend backend = settle(cache)) {
      assertThat(backend.choice().detail())
          .isEqualTo("Stand-in (sm_87), CUDA 12.6; field: fused kernel; networks: ONNX Runtime");
      assertThat(StandInDriver.compilations() + OnnxStandIn.BUILDS.get())
          .as("builds outside the probe")
          .isZero();
      MapRenderer renderer = backend.newRenderer(gpuTile.field());
      inject("cuLaunchKernel", 2, LAUNCH_FAILED);
      ToyRoom.assertRenders(gpuTile, renderer, 0);
      assertOnCpu(backend, "cuLaunchKernel(shadeRays) failed: CUDA_ERROR_LAUNCH_FAILED");
    }
  }

  public void aNetworkThatFailsInMidRunLeavesTheFieldOnTheGpu(Path cache) {
    try (ChosenBackend backend = settle(cache, FieldMethod.TENSORRT)) {
      assertThat(backend.choice().detail()).contains("field: ONNX Runtime in FP16;");
      inject(StandInDriver.INFERENCE, 1, OUT_OF_MEMORY);
      ToyRoom.assertInfers(gpuTile, backend, 0);
      assertOnlyTheFieldOnGpu(backend, "they failed during the run: inference failed: error 2");
    }
    assertNothingLeaked();
  }

  public void aNetworkThatBreaksTheContextLeavesOnlyTheCpu(Path cache) {
    try (ChosenBackend backend = settle(cache)) {
      inject(StandInDriver.INFERENCE, 1, LAUNCH_FAILED);
      ToyRoom.assertInfers(gpuTile, backend, 0);
      assertOnCpu(backend, "CUDA_ERROR_LAUNCH_FAILED");
    }
  }

  /** An engine that does not wait for its input computes on zeros. */
  public void enginesThatComputeWronglyLeaveTheFusedKernel(Path cache) {
    inject(StandInDriver.INFERENCE, 0, SKIP);
    try (ChosenBackend backend = settle(cache, FieldMethod.TENSORRT)) {
      assertThat(backend.choice().detail())
          .contains("field: fused kernel (the GPU failed its self-test: a grey value");
      assertOnlyTheFieldOnGpu(
          backend, "the GPU failed its self-test: an output of the pose network");
    } finally {
      inject("none", 0, SKIP);
    }
    assertNothingLeaked();
  }

  public void runningOutOfMemoryLeavesTheCpu(Path cache) {
    inject("cuMemAlloc_v2", 7, OUT_OF_MEMORY);
    try (ChosenBackend backend = settle(cache)) {
      assertOnCpu(backend, "cuMemAlloc failed: CUDA_ERROR_OUT_OF_MEMORY");
    }
  }

  public void aGpuThatComputesWronglyFailsItsSelfTest(Path cache) {
    inject("cuLaunchKernel", 0, SKIP);
    try (ChosenBackend backend = settle(cache)) {
      assertOnCpu(backend, "failed its self-test: a depth is 0.0000");
    } finally {
      inject("none", 0, SKIP);
    }
  }

  public void aFieldThatOverflowsFp16RunsInFp32(Path cache) {
    float[] mlp = gpuTile.field().mlp();
    for (int i = 0; i < RadianceMlp.OUTPUT_WEIGHTS; i++) {
      mlp[i] *= 1e6f;
    }
    for (int i = 0; i < HashGrid.WIDTH; i++) {
      mlp[RadianceMlp.OUTPUT_WEIGHTS + i] /= 1e6f;
    }
    try (ChosenBackend backend = settle(cache, FieldMethod.TENSORRT)) {
      assertThat(backend.choice().detail()).contains("field: ONNX Runtime in FP32;");
      ToyRoom.assertRenders(gpuTile, backend.newRenderer(gpuTile.field()), 1e-5f);
    }
    assertNothingLeaked();
  }

  public void aLargeMapKeepsOnlyItsLatestTilesOnTheGpu(Path cache) {
    List<GpuTile> tiles = Stream.generate(ToyRoom::make).limit(GpuBackend.UPLOADED_TILES).toList();
    try (ChosenBackend backend =
        ChosenBackend.start(tiles, Compute.GPU, FieldMethod.FUSED, cache, Thread::new).settled()) {
      int whenFull = StandInDriver.resources();
      for (GpuTile used : List.of(gpuTile, tiles.get(0), gpuTile)) {
        ToyRoom.assertRenders(used, backend.newRenderer(used.field()), 1 / 255f);
        assertThat(StandInDriver.resources()).isEqualTo(whenFull);
      }
      int allocations = StandInDriver.calls("cuMemAlloc_v2");
      ToyRoom.assertRenders(gpuTile, backend.newRenderer(gpuTile.field()), 1 / 255f);
      assertThat(StandInDriver.calls("cuMemAlloc_v2")).isEqualTo(allocations);
      assertThat(backend.choice().name()).isEqualTo("gpu");
    }
    assertNothingLeaked();
    assertThat(StandInDriver.rejections()).isZero();
  }

  public void closingDuringTheStartEndsTheProbe(Path cache) {
    ChosenBackend backend =
        ChosenBackend.start(List.of(gpuTile), Compute.GPU, FieldMethod.FUSED, cache, Thread::new);
    backend.close();
    assertOnCpu(backend.settled(), "being prepared");
    ProcessHandle.current().children().forEach(child -> child.onExit().join());
    assertThat(cache).isEmptyDirectory();
  }

  private ChosenBackend settle(Path cache) {
    return settle(cache, FieldMethod.FUSED);
  }

  private ChosenBackend settle(Path cache, FieldMethod method) {
    return ChosenBackend.start(List.of(gpuTile), Compute.AUTO, method, cache, Thread::new)
        .settled();
  }

  private void assertOnlyTheFieldOnGpu(ChosenBackend backend, String reason) {
    int launches = StandInDriver.calls("cuLaunchKernel");
    ToyRoom.assertRenders(gpuTile, backend.newRenderer(gpuTile.field()), 1 / 255f);
    ToyRoom.assertInfers(gpuTile, backend, 0);
    assertThat(StandInDriver.calls("cuLaunchKernel")).isGreaterThan(launches);
    assertThat(backend.choice().name()).isEqualTo("gpu");
    assertThat(backend.choice().networksOnGpu()).isFalse();
    assertThat(backend.choice().detail()).contains("networks: CPU (" + reason);
  }

  private void assertOnCpu(ChosenBackend backend, String reason) {
    assertThat(backend.choice().name()).isEqualTo("cpu");
    assertThat(backend.choice().detail()).contains(reason);
    assertNothingLeaked();
    assertThat(StandInDriver.rejections()).isZero();
    ToyRoom.assertRenders(gpuTile, backend.newRenderer(gpuTile.field()), 0);
  }
}

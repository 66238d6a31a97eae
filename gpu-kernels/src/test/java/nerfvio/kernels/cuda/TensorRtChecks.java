package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnxruntime.OrtException;
import com.sun.jna.Callback;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.nio.file.Path;
import java.util.List;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;
import nerfvio.kernels.cuda.inference.TensorRt;
import nerfvio.kernels.cuda.standin.OnnxSession;
import nerfvio.kernels.cuda.standin.OnnxStandIn;
import nerfvio.kernels.cuda.standin.StandInDriver;

/**
 * Runs {@link TensorRt} through JavaCPP's real bindings, against a stand-in library. That aborts on
 * a call through a wrong slot, on a deleted object, and on deletions in the wrong order.
 */
public final class TensorRtChecks {
  private static final int JETPACK_6 = 100_300;
  private static final NativeLibrary LIBRARY = NativeLibrary.getProcess();
  private static final Runner RUNNER = TensorRtChecks::runInOnnxRuntime;
  private static final OnnxModel.Layer LAYER =
      new OnnxModel.Layer(new float[] {1, 2, 3, 4, 5, 6}, new float[] {0.5f, -1, 0});

  /** What the stand-in calls for each inference. */
  public interface Runner extends Callback {
    void invoke(Pointer onnx, long bytes, long stream, long input, long output);
  }

  public void aModelIsBuiltCachedLoadedAndRunOnTheGpusStream(Path cache) {
    install(JETPACK_6, "");
    assertThat(apply(cache, Precision.FP32)).containsExactly(41.5f, 51, 63);
    install(JETPACK_6, "createInferBuilder");
    assertThat(apply(cache, Precision.FP32)).containsExactly(41.5f, 51, 63);
    assertNothingLeaked();
  }

  public void fp32ExcludesTf32AndNoEngineLeavesTheStream(Path cache) {
    install(JETPACK_6, "");
    apply(cache, Precision.FP32);
    assertThat(lastBuild()).isEqualTo("256 MB, 0 more streams");
    apply(cache, Precision.FP16);
    assertThat(lastBuild()).isEqualTo("FP16, TF32, 256 MB, 0 more streams");
  }

  public void theOlderOfTheLibraryAndTheBindingsSetsTheVersion(Path cache) {
    install(JETPACK_6, "");
    apply(cache, Precision.FP32);
    assertThat(count("standIn_requestedVersion")).isEqualTo(JETPACK_6);
    install(101_303, "");
    apply(cache, Precision.FP32);
    assertThat(new TensorRt().version()).isEqualTo("TensorRT 10.13.3");
    assertThat(count("standIn_requestedVersion")).isEqualTo(100_600);
    install(100_200, "");
    assertThatThrownBy(() -> apply(cache, Precision.FP32))
        .hasMessage("TensorRT 10.2.0 is older than 10.3");
  }

  public void eachFailureCarriesTheLoggedErrorAndLeaksNothing(Path cache) {
    String calls =
        "createInferBuilder createNetworkV2 createParser parse createBuilderConfig"
            + " buildSerializedNetwork createInferRuntime deserializeCudaEngine"
            + " createExecutionContext setTensorAddress enqueueV3";
    for (String call : calls.split(" ", -1)) {
      install(JETPACK_6, call);
      assertThatThrownBy(() -> apply(cache.resolve(call), Precision.FP32))
          .isInstanceOf(GpuException.class)
          .hasMessage("TensorRT 10.3.0: %s failed: injected into %s", call, call);
      assertNothingLeaked();
    }
  }

  public void aForeignPlanIsRefused(Path unused) {
    install(JETPACK_6, "");
    try (Gpu gpu = Gpu.open()) {
      assertThatThrownBy(
              () -> new TensorRt().load(new byte[9], gpu, gpu.allocate(2), gpu.allocate(3)))
          .hasMessageEndingWith("deserializeCudaEngine failed: this is no plan");
    }
    assertNothingLeaked();
  }

  private static float[] apply(Path cache, Precision precision) {
    try (Gpu gpu = Gpu.open()) {
      GpuNetwork network =
          new GpuNetwork(new Toolchain(gpu, cache), OnnxModel.of(List.of(LAYER), 1, precision));
      assertThat(count("standIn_liveObjects"))
          .as("a runtime, an engine and a context")
          .isEqualTo(3);
      return network.apply(new float[] {1, 10});
    }
  }

  /** JNA only logs what a callback throws, but the output then stays zero. */
  private static void runInOnnxRuntime(
      Pointer onnx, long bytes, long stream, long input, long output) {
    try (OnnxSession session = new OnnxSession(onnx.getByteArray(0, Math.toIntExact(bytes)))) {
      OnnxStandIn.run(session, stream, new DeviceArray(input, 2), new DeviceArray(output, 3));
    } catch (OrtException refused) {
      throw new AssertionError(refused);
    }
  }

  private static void install(int version, String failingCall) {
    LIBRARY
        .getFunction("standIn_setUpTensorRt")
        .invokeVoid(new Object[] {version, failingCall, RUNNER});
  }

  private static String lastBuild() {
    return LIBRARY.getFunction("standIn_lastBuild").invokeString(new Object[0], false);
  }

  private static int count(String function) {
    return LIBRARY.getFunction(function).invokeInt(new Object[0]);
  }

  private static void assertNothingLeaked() {
    assertThat(count("standIn_liveObjects")).isZero();
    assertThat(StandInDriver.rejections()).isZero();
    StandInDriver.assertNothingLeaked();
  }
}

package nerfvio.kernels.cuda;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.util.ServiceLoader;
import java.util.function.UnaryOperator;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.Kernel;
import nerfvio.kernels.cuda.driver.Nvrtc;
import nerfvio.kernels.cuda.inference.InferenceRuntime;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.TensorRt;

/** Turns sources and models into kernels and engines on one GPU, through the cache. */
public final class Toolchain {
  private final Gpu gpu;
  private final BuildCache cache;
  private final Nvrtc compiler;
  private final UnaryOperator<KernelSource> edit;
  private final InferenceRuntime inference;

  /**
   * Requires an open GPU, since TensorRT aborts the process if the machine has none. TensorRT's
   * libraries are loaded only for an engine or for {@link #inferenceVersion}.
   */
  public Toolchain(Gpu gpu, Path cacheFolder) {
    this(gpu, cacheFolder, UnaryOperator.identity());
  }

  /** Each source passes through {@code edit} before it is compiled. */
  Toolchain(Gpu gpu, Path cacheFolder, UnaryOperator<KernelSource> edit) {
    this.edit = edit;
    this.compiler = Nvrtc.forTarget(gpu.model());
    this.gpu = gpu;
    this.cache = new BuildCache(cacheFolder);
    this.inference =
        ServiceLoader.load(InferenceRuntime.class).findFirst().orElseGet(TensorRt::new);
  }

  String inferenceVersion() {
    return inference.version();
  }

  Gpu gpu() {
    return gpu;
  }

  Kernel kernel(KernelSource original) {
    KernelSource source = edit.apply(original);
    return cache.load(
        gpu.model() + " NVRTC " + compiler.version() + Nvrtc.OPTIONS,
        source.text().getBytes(UTF_8),
        () -> compiler.compile(source.fileName(), source.text()),
        cubin -> gpu.load(cubin, source.function()));
  }

  /** The model holds a map's weights, so each map has its own engines. */
  InferenceRuntime.Engine engine(OnnxModel model, DeviceArray input, DeviceArray output) {
    return cache.load(
        gpu.model() + " " + inference.version() + " " + model.precision(),
        model.bytes(),
        () -> inference.build(model),
        plan -> inference.load(plan, gpu, input, output));
  }
}

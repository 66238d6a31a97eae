package nerfvio.kernels.cuda.inference;

import static org.bytedeco.tensorrt.global.nvinfer.NV_TENSORRT_VERSION;
import static org.bytedeco.tensorrt.global.nvinfer.createInferBuilder_INTERNAL;
import static org.bytedeco.tensorrt.global.nvinfer.createInferRuntime_INTERNAL;
import static org.bytedeco.tensorrt.global.nvinfer.getInferLibVersion;
import static org.bytedeco.tensorrt.global.nvonnxparser.createParser;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicReference;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import org.bytedeco.cuda.cudart.CUstream_st;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.tensorrt.global.nvinfer.BuilderFlag;
import org.bytedeco.tensorrt.global.nvinfer.MemoryPoolType;
import org.bytedeco.tensorrt.nvinfer.IBuilder;
import org.bytedeco.tensorrt.nvinfer.IBuilderConfig;
import org.bytedeco.tensorrt.nvinfer.ICudaEngine;
import org.bytedeco.tensorrt.nvinfer.IExecutionContext;
import org.bytedeco.tensorrt.nvinfer.IHostMemory;
import org.bytedeco.tensorrt.nvinfer.ILogger;
import org.bytedeco.tensorrt.nvinfer.INetworkDefinition;
import org.bytedeco.tensorrt.nvinfer.IRuntime;
import org.bytedeco.tensorrt.nvonnxparser.IParser;
import org.jspecify.annotations.Nullable;

/** Holds every call into TensorRT 10. Each object is deleted before the object that created it. */
public final class TensorRt implements InferenceRuntime {
  /** JetPack 6.1 and 6.2 have 10.3. A version is 10000 · major + 100 · minor + patch. */
  private static final int OLDEST_VERSION = 100_300;

  private static final long WORKSPACE_BYTES = 256L << 20;

  /** TensorRT calls its logger from any thread, and keeps it for the life of the process. */
  private static final class Log extends ILogger {
    static final Log INSTANCE = new Log();

    final AtomicReference<String> lastError = new AtomicReference<>("");

    @Override
    public void log(Severity severity, String message) {
      if (severity.value <= Severity.kERROR.value) {
        lastError.set(": " + message);
      }
    }
  }

  @Override
  public String version() {
    int version = getInferLibVersion();
    return "TensorRT " + version / 10_000 + "." + version / 100 % 100 + "." + version % 100;
  }

  @Override
  public byte[] build(OnnxModel model) {
    Deque<Pointer> made = new ArrayDeque<>();
    // The network reads its weights from the parser, so both stay until the plan is built.
    try (BytePointer onnx = new BytePointer(model.bytes())) {
      try {
        return build(onnx, model.precision(), made);
      } finally {
        made.forEach(Destructors::delete);
      }
    }
  }

  private byte[] build(BytePointer onnx, Precision precision, Deque<Pointer> made) {
    Pointer handle = createInferBuilder_INTERNAL(Log.INSTANCE, interfaceVersion());
    IBuilder builder = new IBuilder(made(handle, "createInferBuilder"));
    made.push(builder);
    INetworkDefinition network = made(builder.createNetworkV2(0), "createNetworkV2");
    made.push(network);
    IParser parser = made(createParser(network, Log.INSTANCE), "createParser");
    made.push(parser);
    check(parser.parse(onnx, onnx.limit()), "parse");
    IBuilderConfig config = made(builder.createBuilderConfig(), "createBuilderConfig");
    made.push(config);
    config.setMemoryPoolLimit(MemoryPoolType.kWORKSPACE, WORKSPACE_BYTES);
    config.setMaxAuxStreams(0);
    if (precision == Precision.FP16) {
      config.setFlag(BuilderFlag.kFP16);
    } else {
      // TF32, which is on by default, has no more digits than FP16.
      config.clearFlag(BuilderFlag.kTF32);
    }
    IHostMemory plan =
        made(builder.buildSerializedNetwork(network, config), "buildSerializedNetwork");
    made.push(plan);
    byte[] bytes = new byte[Math.toIntExact(plan.size())];
    new BytePointer(plan.data()).get(bytes);
    return bytes;
  }

  @Override
  public Engine load(byte[] plan, Gpu gpu, DeviceArray input, DeviceArray output) {
    Pointer handle = createInferRuntime_INTERNAL(Log.INSTANCE, interfaceVersion());
    IRuntime runtime = new IRuntime(made(handle, "createInferRuntime"));
    gpu.own(() -> Destructors.delete(runtime));
    ICudaEngine engine;
    try (BytePointer blob = new BytePointer(plan)) {
      engine = made(runtime.deserializeCudaEngine(blob, plan.length), "deserializeCudaEngine");
    }
    gpu.own(() -> Destructors.delete(engine));
    IExecutionContext context = made(engine.createExecutionContext(), "createExecutionContext");
    gpu.own(() -> Destructors.delete(context));
    check(context.setTensorAddress(OnnxModel.INPUT, pointer(input.address())), "setTensorAddress");
    check(
        context.setTensorAddress(OnnxModel.OUTPUT, pointer(output.address())), "setTensorAddress");
    CUstream_st stream = new CUstream_st(pointer(gpu.stream()));
    return () -> check(context.enqueueV3(stream), "enqueueV3");
  }

  /**
   * Returns the version to request. The JavaCPP preset's 10.6 only appends methods to 10.3's
   * interfaces, and none of those is called here. An older library is therefore given its own
   * version, since it might reject a newer number.
   */
  private int interfaceVersion() {
    int installed = getInferLibVersion();
    if (installed < OLDEST_VERSION) {
      throw new GpuException(version() + " is older than 10.3");
    }
    return Math.min(installed, NV_TENSORRT_VERSION);
  }

  private static Pointer pointer(long to) {
    return new Pointer() {
      {
        address = to;
      }
    };
  }

  private <T extends Pointer> T made(@Nullable T object, String call) {
    if (object == null || object.isNull()) {
      throw failure(call);
    }
    return object;
  }

  private void check(boolean succeeded, String call) {
    if (!succeeded) {
      throw failure(call);
    }
  }

  private GpuException failure(String call) {
    return new GpuException(
        version() + ": " + call + " failed" + Log.INSTANCE.lastError.getAndSet(""));
  }
}

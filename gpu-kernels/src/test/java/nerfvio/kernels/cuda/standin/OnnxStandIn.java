package nerfvio.kernels.cuda.standin;

import ai.onnxruntime.OrtException;
import com.sun.jna.Pointer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.kernels.cuda.inference.InferenceRuntime;
import nerfvio.kernels.cuda.inference.OnnxModel;
import nerfvio.kernels.cuda.inference.Precision;

/** Runs ONNX Runtime instead of TensorRT, on the stand-in's buffers. A plan is an ONNX file. */
public final class OnnxStandIn implements InferenceRuntime {
  public static final AtomicInteger BUILDS = new AtomicInteger();
  static final AtomicInteger LIVE_ENGINES = new AtomicInteger();
  static final String GATE = "STAND_IN_BUILD_GATE";

  @Override
  public String version() {
    return "ONNX Runtime";
  }

  @Override
  public byte[] build(OnnxModel model) {
    String gate = System.getenv(GATE);
    while (gate != null && !Files.exists(Path.of(gate))) {
      LockSupport.parkNanos(50_000_000);
    }
    BUILDS.incrementAndGet();
    return model.precision() == Precision.FP16 ? HalfRounding.of(model.bytes()) : model.bytes();
  }

  @Override
  public Engine load(byte[] plan, Gpu gpu, DeviceArray input, DeviceArray output) {
    OnnxSession session = open(plan);
    LIVE_ENGINES.incrementAndGet();
    gpu.own(session::close);
    gpu.own(LIVE_ENGINES::decrementAndGet);
    return () -> run(session, gpu.stream(), input, output);
  }

  /** Runs a model once the stream's earlier work is done. The driver checks the buffers. */
  public static void run(OnnxSession session, long stream, DeviceArray input, DeviceArray output) {
    int result =
        StandInDriver.call(
            StandInDriver.INFERENCE,
            stream,
            input.address(),
            input.bytes(),
            output.address(),
            output.bytes());
    if (result != 0) {
      throw new GpuException("inference failed: error " + result);
    }
    session.run(floats(input), floats(output));
  }

  private static OnnxSession open(byte[] plan) {
    try {
      return new OnnxSession(plan);
    } catch (OrtException refused) {
      throw new GpuException("the plan was refused", refused);
    }
  }

  private static FloatBuffer floats(DeviceArray array) {
    return new Pointer(array.address())
        .getByteBuffer(0, array.bytes())
        .order(ByteOrder.nativeOrder())
        .asFloatBuffer();
  }
}

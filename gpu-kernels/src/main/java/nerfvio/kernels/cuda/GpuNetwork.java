package nerfvio.kernels.cuda;

import nerfvio.kernels.cuda.driver.Gpu;
import nerfvio.kernels.cuda.driver.StagedArray;
import nerfvio.kernels.cuda.inference.InferenceRuntime.Engine;
import nerfvio.kernels.cuda.inference.OnnxModel;

/** Runs an ONNX model on the GPU, with its input and output in Java arrays. */
public final class GpuNetwork {
  private final Gpu gpu;
  private final StagedArray input;
  private final StagedArray output;
  private final Engine engine;

  public GpuNetwork(Toolchain tools, OnnxModel model) {
    gpu = tools.gpu();
    input = gpu.stage(model.rows() * model.inputs());
    output = gpu.stage(model.rows() * model.outputs());
    engine = tools.engine(model, input.device(), output.device());
  }

  /** Takes and returns all of the model's rows. */
  public float[] apply(float[] values) {
    float[] result = new float[output.device().words()];
    gpu.makeCurrent();
    input.put(0, values, 0, input.device().words());
    input.send(input.device().words());
    engine.enqueue();
    output.fetch(result.length);
    gpu.synchronize();
    output.get(0, result, 0, result.length);
    return result;
  }
}

package nerfvio.kernels.cuda.inference;

import nerfvio.kernels.cuda.driver.DeviceArray;
import nerfvio.kernels.cuda.driver.Gpu;

/**
 * Runs ONNX models on the GPU's buffers: {@link TensorRt}, unless the class path provides another
 * as a service. Each call needs a current context, and fails with a {@code GpuException}.
 */
public interface InferenceRuntime {
  /** A model, bound to its buffers. */
  interface Engine {
    /** Enqueues one inference on the GPU's stream. */
    void enqueue();
  }

  /** The runtime's name and full version. A plan is valid only for that version. */
  String version();

  /** Builds a plan (a serialised engine) for the current GPU. This may take minutes. */
  byte[] build(OnnxModel model);

  /**
   * Loads a plan as an engine that {@code gpu} then owns. The arrays must be whole allocations of
   * the model's input and output sizes.
   */
  Engine load(byte[] plan, Gpu gpu, DeviceArray input, DeviceArray output);
}

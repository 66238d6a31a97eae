package nerfvio.models.compute;

/** The {@code gpu_field} setting: what evaluates the radiance field on the GPU. */
public enum FieldMethod {
  /** One CUDA kernel, which needs only the driver and NVRTC. */
  FUSED,

  /** A TensorRT engine for the MLP. If that fails at the start, the fused kernel is used. */
  TENSORRT
}

package nerfvio.kernels.cuda.inference;

/**
 * The arithmetic that an engine may use internally, fastest first. An engine's input and output are
 * always FP32.
 */
public enum Precision {
  FP16,
  FP32
}

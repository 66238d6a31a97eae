package nerfvio.models.network;

import nerfvio.kernels.cuda.inference.OnnxModel;

/** A trained function from floats to floats, which the GPU can run too. Threads may share it. */
public interface Network {
  int inputs();

  /** The output for one sample, on the CPU. */
  float[] apply(float[] input);

  /** For one sample at a time, where FP16 would save nothing worth its error. */
  OnnxModel toOnnx();
}

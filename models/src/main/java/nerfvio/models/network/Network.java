package nerfvio.models.network;

import java.util.List;
import java.util.Locale;
import nerfvio.kernels.cuda.inference.OnnxModel;

/** A trained function from floats to floats, which the GPU can run too. Threads may share it. */
public interface Network {
  List<? extends Layer> layers();

  default int inputs() {
    return layers().get(0).inputs();
  }

  /** Describes the network's size for users. */
  default String describe() {
    return String.format(
        Locale.ROOT,
        "%d layers and %,d parameters",
        layers().size(),
        layers().stream()
            .map(Layer::kernel)
            .mapToInt(kernel -> kernel.weights().length + kernel.outputs())
            .sum());
  }

  /** The output for one sample, on the CPU. */
  float[] apply(float[] input);

  /**
   * Exports the network for one sample at a time, in FP32: FP16 would save too little to be worth
   * its error.
   */
  OnnxModel toOnnx();
}

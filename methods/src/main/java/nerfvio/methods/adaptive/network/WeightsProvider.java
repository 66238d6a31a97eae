package nerfvio.methods.adaptive.network;

import nerfvio.methods.adaptive.TrainingSample;

/** Supplies the networks' current weights, and takes their training samples. */
public interface WeightsProvider {
  Weights weights();

  default boolean isLearning() {
    return false;
  }

  /** Takes a training sample. The call must not block. */
  default void addSample(TrainingSample sample) {}
}

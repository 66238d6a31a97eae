package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.Random;
import nerfvio.methods.adaptive.TrainingSample;

/** Trains one network on its samples. Neither method changes the weights that it is given. */
interface FineTuner {
  Weights train(Weights from, List<TrainingSample> samples, Random random);

  /** Returns the loss of each sample. */
  double[] losses(Weights weights, List<TrainingSample> samples);
}

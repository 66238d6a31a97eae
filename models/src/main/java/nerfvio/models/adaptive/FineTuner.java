package nerfvio.models.adaptive;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.adaptive.TrainingSample;

/** How one network learns from its lessons. Neither method changes the weights that it is given. */
interface FineTuner {
  Weights train(Weights from, List<TrainingSample> lessons, Random random);

  /** The loss of each lesson. */
  double[] losses(Weights weights, List<TrainingSample> lessons);
}

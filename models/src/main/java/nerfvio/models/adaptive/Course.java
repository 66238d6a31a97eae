package nerfvio.models.adaptive;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.adaptive.Lesson;

/** How one network learns from its lessons. Neither method changes the weights that it is given. */
interface Course {
  Weights train(Weights from, List<Lesson> lessons, Random random);

  /** The loss of each lesson. */
  double[] losses(Weights weights, List<Lesson> lessons);
}

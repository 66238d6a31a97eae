package nerfvio.models.adaptive;

import java.util.Locale;
import nerfvio.estimator.adaptive.TrainingSample;

/** One of the two networks that can learn. */
public enum NetworkKind {
  VISION,
  IMU;

  public static NetworkKind of(TrainingSample lesson) {
    return lesson instanceof TrainingSample.Sight ? VISION : IMU;
  }

  /** As users write it. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}

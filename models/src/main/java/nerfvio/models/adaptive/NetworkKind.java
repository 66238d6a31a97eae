package nerfvio.models.adaptive;

import java.util.Locale;
import nerfvio.estimator.adaptive.TrainingSample;

/** One of the two networks that can learn. */
public enum NetworkKind {
  VISION,
  IMU;

  public static NetworkKind of(TrainingSample sample) {
    return sample instanceof TrainingSample.PatchPair ? VISION : IMU;
  }

  /** The network's name in settings, commands and the status. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}

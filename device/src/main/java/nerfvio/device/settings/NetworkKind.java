package nerfvio.device.settings;

import java.util.Locale;

/** One of the adaptive estimator's two networks, as the setting {@code adaptive.learn} names it. */
public enum NetworkKind {
  VISION,
  IMU;

  /** The network's name in settings, commands and the status. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}

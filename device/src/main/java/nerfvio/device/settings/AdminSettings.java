package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

/**
 * The {@code admin.*} settings: who may change settings and passwords, and restart the box.
 *
 * @param trialS how long changed settings have to prove themselves before they are rolled back
 */
public record AdminSettings(boolean byPage, boolean byMqtt, double trialS) {
  static final AdminSettings DEFAULT = new AdminSettings(true, true, 180);

  public AdminSettings {
    require(trialS >= 10 && trialS <= 3600, "admin.trial_s must be from 10 to 3600");
  }
}

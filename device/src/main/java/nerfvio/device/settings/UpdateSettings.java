package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

/**
 * The {@code update.*} settings.
 *
 * @param budgetMb what the logs that wait for an update may take together
 * @param parkedS how long the box must have stood still before an update starts
 */
public record UpdateSettings(boolean enabled, double budgetMb, double parkedS) {
  static final UpdateSettings DEFAULT = new UpdateSettings(false, 2048, 120);

  public UpdateSettings {
    require(budgetMb >= 10 && budgetMb <= 1e6, "update.budget_mb must be from 10 to 1000000");
    require(parkedS >= 1 && parkedS <= 86_400, "update.parked_s must be from 1 to 86400");
  }
}

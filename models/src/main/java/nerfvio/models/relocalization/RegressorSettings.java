package nerfvio.models.relocalization;

import static nerfvio.estimator.BadInputException.require;

/**
 * The {@code map.regressor.*} settings: how a regressor is trained, for each tile.
 *
 * @param renders how many views are rendered; 0 leaves the survey's images alone
 */
public record RegressorSettings(int renders, int steps) {
  public static final RegressorSettings DEFAULT = new RegressorSettings(80_000, 18_000);

  public RegressorSettings {
    require(renders >= 0 && renders <= 200_000, "the number of renders must be 0 to 200000");
    require(steps >= 10 && steps <= 10_000_000, "the number of steps must be 10 to 10000000");
  }
}

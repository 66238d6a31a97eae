package nerfvio.device.plugin;

import static nerfvio.estimator.BadInputException.require;

/**
 * How much work goes into a {@link MatcherPlugin.TrainedSection} of one tile: the {@code
 * map.regressor.*} settings.
 *
 * @param renders how many views are rendered; with 0, only the survey's images are used
 */
public record TrainingBudget(int renders, int steps) {
  public static final TrainingBudget DEFAULT = new TrainingBudget(80_000, 18_000);

  public TrainingBudget {
    require(renders >= 0 && renders <= 200_000, "the number of renders must be 0 to 200000");
    require(steps >= 10 && steps <= 10_000_000, "the number of steps must be 10 to 10000000");
  }
}

package nerfvio.estimator.localization;

import static nerfvio.estimator.BadInputException.require;

/**
 * How a frame is matched to a render.
 *
 * @param ssimThreshold a cell that scores less has changed, and gives no corners; 0 keeps all
 * @param patches how many corners are rendered at full resolution for one fix
 */
public record MatchSettings(double ssimThreshold, int patches) {
  public static final MatchSettings DEFAULT = new MatchSettings(0.8, 100);

  /** Tracking renders this share of a search's patches, since patches take half of a fix's time. */
  private static final double TRACKING_SHARE = 0.6;

  public MatchSettings {
    require(ssimThreshold >= 0 && ssimThreshold < 1, "the threshold must be from 0 to below 1");
    require(patches >= 40 && patches <= 1000, "the number of patches must be 40 to 1000");
  }

  int sparingPatches() {
    return Math.min(trackedPatches(), 2 * MapMatch.CONCLUSIVE_INLIERS);
  }

  int trackedPatches() {
    return (int) (TRACKING_SHARE * patches);
  }
}

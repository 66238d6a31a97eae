package nerfvio.device.plugin;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FeatureMatcher;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.Matcher;
import nerfvio.models.compute.Backend;

/** The firmware's own matcher, NeRF-VIO's: it tracks rendered patches into the frame. */
final class FeaturesPlugin implements MatcherPlugin {
  @Override
  public String name() {
    return "features";
  }

  @Override
  public Matcher newMatcher(
      Camera camera, MapRenderer map, Backend backend, MatchSettings settings) {
    return new FeatureMatcher(camera, map, backend.newCellSimilarity(), settings);
  }
}

package nerfvio.methods.nid;

import java.util.function.Function;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.Matcher;
import nerfvio.methods.smoother.LooseFusion;
import nerfvio.models.compute.Backend;

/** {@code map.matcher=nid}: L-C*'s direct alignment, whose fixes are fused loosely. */
public final class NidPlugin implements MatcherPlugin {
  @Override
  public String name() {
    return "nid";
  }

  @Override
  public Matcher newMatcher(
      Camera camera, MapRenderer map, Backend backend, MatchSettings settings) {
    return new NidMatcher(camera, map);
  }

  @Override
  public Function<Estimator, MapFusion> mapFusion(FilterSettings filter) {
    return estimator -> new LooseFusion(filter);
  }
}

package nerfvio.methods.regressor;

import java.util.Optional;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixPolicy;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.IntegrityMonitor;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * {@code map.matcher=regressor}: NVINS's network gives a coarse pose, and a run renders nothing.
 */
public final class RegressorPlugin implements MatcherPlugin {
  @Override
  public String name() {
    return Regressor.NAME;
  }

  /** A regressor verifies nothing, so the checks that need a render use the default matcher. */
  @Override
  public Matcher newMatcher(
      Camera camera, MapRenderer map, Backend backend, MatchSettings settings) {
    return Matchers.DEFAULT.newMatcher(camera, map, backend, settings);
  }

  @Override
  public FixSource newSource(SiteMap map, Backend backend, Camera camera, MatchSettings settings) {
    Regressors regressors = Regressors.of(map, backend::newInference).orElseThrow();
    return request -> regressors.fix(request.frame().image(), camera, request.guess());
  }

  @Override
  public boolean verifiesFixes() {
    return false;
  }

  @Override
  public FixPolicy newPolicy(Odometry odometry, IntegrityMonitor integrity) {
    return new RegressorFixPolicy(odometry, integrity);
  }

  @Override
  public Optional<TrainedSection> requiredSection() {
    return Optional.of(new RegressorSection());
  }
}

package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.adaptive.AdaptiveNetworks;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.odometry.EstimatorKind;
import nerfvio.estimator.odometry.OdometrySettings;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * What a {@link Localizer} is made of.
 *
 * @param baseFromImu only with it can the filter use wheels
 * @param networks the adaptive estimator's, and no other's
 */
public record LocalizerSettings(
    TrackerSettings tracker,
    EstimatorKind estimator,
    FilterSettings filter,
    MatcherKind matcher,
    Optional<Se3> baseFromImu,
    Optional<AdaptiveNetworks> networks) {
  public CornerTracker newTracker(Camera camera) {
    return networks.isPresent()
        ? new CornerTracker(camera, tracker, networks.get())
        : new CornerTracker(camera, tracker);
  }

  OdometrySettings odometry() {
    return new OdometrySettings(
        estimator, filter, matcher == MatcherKind.NID, baseFromImu, networks);
  }
}

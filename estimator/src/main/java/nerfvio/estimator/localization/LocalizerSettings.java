package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.odometry.OdometrySettings;
import nerfvio.estimator.smoother.LooseFusion;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * What a {@link Localizer} is made of.
 *
 * @param baseFromImu only with it can the filter use wheels
 */
public record LocalizerSettings(
    TrackerSettings tracker,
    OdometryMethod method,
    FilterSettings filter,
    MatcherKind matcher,
    Optional<Se3> baseFromImu) {
  OdometrySettings odometry() {
    return new OdometrySettings(
        method,
        filter,
        matcher == MatcherKind.NID ? estimator -> new LooseFusion(filter) : OdometrySettings.TIGHT,
        baseFromImu);
  }
}

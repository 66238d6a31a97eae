package nerfvio.estimator.odometry;

import java.util.Optional;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;

/**
 * What odometry is made of.
 *
 * @param isLoose whether map fixes go into a pose graph on top, and leave the estimator alone
 * @param baseFromImu only with it can the filter use wheels
 */
public record OdometrySettings(
    EstimatorKind estimator, FilterSettings filter, boolean isLoose, Optional<Se3> baseFromImu) {
  /** The filter, with no wheels. */
  public static OdometrySettings of(FilterSettings filter) {
    return new OdometrySettings(EstimatorKind.FILTER, filter, false, Optional.empty());
  }
}

package nerfvio.estimator.odometry;

import java.util.Optional;
import nerfvio.estimator.adaptive.AdaptiveNetworks;
import nerfvio.estimator.filter.Msckf;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.smoother.Smoother;

/**
 * What odometry is made of.
 *
 * @param isLoose whether map fixes go into a pose graph on top, and leave the estimator alone
 * @param baseFromImu only with it can the filter use wheels
 * @param networks the adaptive estimator's, and no other's
 */
public record OdometrySettings(
    EstimatorKind estimator,
    FilterSettings filter,
    boolean isLoose,
    Optional<Se3> baseFromImu,
    Optional<AdaptiveNetworks> networks) {
  public OdometrySettings {
    if (networks.isPresent() != (estimator == EstimatorKind.ADAPTIVE)) {
      throw new IllegalArgumentException("networks do not fit the estimator " + estimator);
    }
  }

  /** The filter, with no wheels. */
  public static OdometrySettings of(FilterSettings filter) {
    return new OdometrySettings(
        EstimatorKind.FILTER, filter, false, Optional.empty(), Optional.empty());
  }

  /** Only the filter calibrates the IMU, so only it reads the raw samples. */
  Estimator start(
      InitialState start, CalibrationMemory memory, ImuBuffer raw, ImuBuffer corrected) {
    return estimator == EstimatorKind.FILTER
        ? new Msckf(start, memory.stated(), memory.known(), filter, raw)
        : new Smoother(start, memory.known(), filter, corrected, networks);
  }
}

package nerfvio.estimator.localization;

import java.util.function.Function;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.odometry.OdometrySettings;

/** How a {@link Localizer} treats the fixes of one kind of {@link FixSource}. */
public interface FixMethod {
  /** For fixes that a render has verified, fused into the estimator itself. */
  FixMethod DEFAULT = new FixMethod() {};

  /** Makes the policy that requests fixes and decides which of them are fused. */
  default FixPolicy newPolicy(Odometry odometry, IntegrityMonitor integrity) {
    return new ExpectingPolicy(new MapTracker(odometry, integrity), odometry);
  }

  /** Gives each new estimator the part that fuses the accepted fixes. */
  default Function<Estimator, MapFusion> mapFusion(FilterSettings filter) {
    return OdometrySettings.TIGHT;
  }
}

package nerfvio.device.learning;

import nerfvio.device.plugin.estimator.EstimatorPlugin;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.EstimatorKind;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.smoother.FixedLagMethod;

/** Offers {@code estimator=smoother}. */
public final class SmootherPlugin implements EstimatorPlugin {
  @Override
  public EstimatorKind kind() {
    return EstimatorKind.SMOOTHER;
  }

  @Override
  public OdometryMethod newMethod(Settings settings) {
    return new FixedLagMethod();
  }
}

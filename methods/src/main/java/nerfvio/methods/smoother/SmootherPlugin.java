package nerfvio.methods.smoother;

import nerfvio.device.plugin.estimator.EstimatorPlugin;
import nerfvio.device.settings.EstimatorKind;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.OdometryMethod;

/** Offers {@code estimator=smoother}: NVINS's fixed-lag smoother, on the firmware's KLT tracker. */
public final class SmootherPlugin implements EstimatorPlugin {
  @Override
  public EstimatorKind kind() {
    return EstimatorKind.SMOOTHER;
  }

  @Override
  public OdometryMethod newMethod(Settings settings) {
    return inputs ->
        new Smoother(
            inputs, noise -> new FixedLagScheme(inputs.settings(), inputs.correctedImu(), noise));
  }
}

package nerfvio.estimator.smoother;

import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.odometry.OdometryMethod;

/** Odometry by NVINS's fixed-lag smoother, on the firmware's KLT tracker. */
public final class FixedLagMethod implements OdometryMethod {
  @Override
  public Estimator newEstimator(Inputs inputs) {
    return new Smoother(
        inputs, noise -> new FixedLagScheme(inputs.settings(), inputs.correctedImu(), noise));
  }
}

package nerfvio.estimator.odometry;

import nerfvio.estimator.filter.Msckf;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.smoother.Smoother;
import nerfvio.estimator.start.InitialState;

/** The setting {@code estimator}. */
public enum EstimatorKind {
  FILTER,
  SMOOTHER;

  Estimator start(
      InitialState start, Calibration calibration, FilterSettings settings, ImuBuffer imu) {
    return switch (this) {
      case FILTER -> new Msckf(start, calibration, settings, imu);
      case SMOOTHER -> new Smoother(start, calibration, settings, imu);
    };
  }
}

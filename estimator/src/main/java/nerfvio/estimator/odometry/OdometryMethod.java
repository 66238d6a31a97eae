package nerfvio.estimator.odometry;

import nerfvio.estimator.filter.Msckf;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * Supplies odometry with its estimator and its corner tracker. The firmware's method is {@link
 * #MSCKF}, and plug-ins bring others. One localizer at a time uses an instance, on one thread.
 */
public interface OdometryMethod {
  OdometryMethod MSCKF =
      new OdometryMethod() {
        @Override
        public Estimator newEstimator(Inputs inputs) {
          return new Msckf(
              inputs.initial, inputs.stated, inputs.known, inputs.settings, inputs.rawImu);
        }

        @Override
        public boolean fusesWheels() {
          return true;
        }
      };

  /**
   * What a new estimator starts from.
   *
   * @param stated the calibration as its file or the camera gives it
   * @param known the stated calibration, or what has been learned from it, with its covariance
   * @param rawImu the samples as measured, for an estimator that calibrates the IMU
   * @param correctedImu the samples, corrected for the IMU's known scale and misalignment
   */
  record Inputs(
      InitialState initial,
      Calibration stated,
      Calibration known,
      FilterSettings settings,
      ImuBuffer rawImu,
      ImuBuffer correctedImu) {}

  /** Odometry calls this after each initialization. */
  Estimator newEstimator(Inputs inputs);

  /** Whether the estimators implement {@link Estimator#fuseWheels}. */
  default boolean fusesWheels() {
    return false;
  }

  default CornerTracker newTracker(Camera camera, TrackerSettings settings) {
    return new CornerTracker(camera, settings);
  }

  /**
   * The localizer calls this after each frame that gave a pose, while the tracker still holds the
   * corners that the estimator rejected.
   */
  default void afterUpdate(CornerTracker tracker) {}
}
